#include "dialogs.h"

#include "base/i18n.h"

typedef struct {
    GtkWidget *owner;
    SwFileFunc chosen;
    gpointer data;
} Choice;

void sw_show_error(GtkWidget *widget, const char *heading, const char *message)
{
    if (!gtk_widget_get_realized(widget))
        return;
    g_autofree char *text = g_utf8_make_valid(message, -1);
    GtkWidget *dialog =
        adw_message_dialog_new(GTK_WINDOW(gtk_widget_get_root(widget)), heading, text);
    adw_message_dialog_add_response(ADW_MESSAGE_DIALOG(dialog), "close", _("_Close"));
    adw_message_dialog_set_default_response(ADW_MESSAGE_DIALOG(dialog), "close");
    gtk_window_present(GTK_WINDOW(dialog));
}

static void on_response(GtkFileChooser *chooser, int response, Choice *choice)
{
    g_autoptr(GFile) file =
        response == GTK_RESPONSE_ACCEPT ? gtk_file_chooser_get_file(chooser) : NULL;
    if (file)
        choice->chosen(choice->owner, file, choice->data);
    g_object_set_data(G_OBJECT(choice->owner), "chooser", NULL);
}

static void dismiss(gpointer chooser)
{
    gtk_native_dialog_destroy(chooser);
    g_object_unref(chooser);
}

void sw_choose_file(GtkWidget *owner, GtkFileChooserNative *chooser, SwFileFunc chosen,
                    gpointer data)
{
    Choice *choice = g_new(Choice, 1);
    *choice = (Choice){owner, chosen, data};
    g_object_set_data_full(G_OBJECT(chooser), "choice", choice, g_free);
    g_object_set_data_full(G_OBJECT(owner), "chooser", chooser, dismiss);
    g_signal_connect(chooser, "response", G_CALLBACK(on_response), choice);

    GtkNativeDialog *dialog = GTK_NATIVE_DIALOG(chooser);
    gtk_native_dialog_set_transient_for(dialog, GTK_WINDOW(gtk_widget_get_root(owner)));
    gtk_native_dialog_set_modal(dialog, TRUE);
    gtk_native_dialog_show(dialog);
}

void sw_chooser_add_filter(GtkFileChooserNative *chooser, const char *name,
                           const char *const *suffixes)
{
    g_autoptr(GtkFileFilter) filter = gtk_file_filter_new();
    gtk_file_filter_set_name(filter, name);
    if (!*suffixes)
        gtk_file_filter_add_pattern(filter, "*");
    for (; *suffixes; suffixes++)
        gtk_file_filter_add_suffix(filter, *suffixes);
    gtk_file_chooser_add_filter(GTK_FILE_CHOOSER(chooser), filter);
}

char *sw_path_title(const char *path)
{
    char *name = g_filename_display_basename(path);
    char *dot = strrchr(name, '.');
    if (dot && dot != name)
        *dot = '\0';
    return name;
}
