#include "common/dialogs.h"

#include "base/i18n.h"

typedef struct {
    GtkWidget *owner;
    SwChosenFunc chosen;
} Choice;

AdwMessageDialog *sw_message_new(GtkWidget *widget, const char *heading, const char *body)
{
    g_autofree char *text = g_utf8_make_valid(body, -1);
    return ADW_MESSAGE_DIALOG(
        adw_message_dialog_new(GTK_WINDOW(gtk_widget_get_root(widget)), heading, text));
}

void sw_show_error(GtkWidget *widget, const char *heading, const char *message)
{
    if (sw_widget_is_gone(widget))
        return;
    AdwMessageDialog *dialog = sw_message_new(widget, heading, message);
    adw_message_dialog_add_response(dialog, "close", _("_Close"));
    adw_message_dialog_set_default_response(dialog, "close");
    gtk_window_present(GTK_WINDOW(dialog));
}

const char *sw_require_local(GtkWidget *widget, GFile *file)
{
    const char *path = g_file_peek_path(file);
    if (!path) {
        g_autofree char *uri = g_file_get_uri(file);
        g_autofree char *text = g_strdup_printf(_("“%s” is not on this computer."), uri);
        sw_show_error(widget, _("Not a Local File"), text);
    }
    return path;
}

static void on_response(GtkFileChooser *chooser, int response, Choice *choice)
{
    g_autoptr(GFile) file =
        response == GTK_RESPONSE_ACCEPT ? gtk_file_chooser_get_file(chooser) : NULL;
    const char *path = file ? sw_require_local(choice->owner, file) : NULL;
    if (path)
        choice->chosen(choice->owner, path);
    g_object_set_data(G_OBJECT(choice->owner), "chooser", NULL);
}

static void dismiss(gpointer chooser)
{
    gtk_native_dialog_destroy(chooser);
    g_object_unref(chooser);
}

/* The owner keeps it until it is answered. */
static GtkFileChooser *new_chooser(GtkWidget *owner, const char *title, GtkFileChooserAction action,
                                   SwChosenFunc chosen)
{
    GtkFileChooserNative *chooser = gtk_file_chooser_native_new(
        title, GTK_WINDOW(gtk_widget_get_root(owner)), action, NULL, NULL);
    Choice *choice = g_new(Choice, 1);
    *choice = (Choice){owner, chosen};
    g_object_set_data_full(G_OBJECT(chooser), "choice", choice, g_free);
    g_object_set_data_full(G_OBJECT(owner), "chooser", chooser, dismiss);
    g_signal_connect(chooser, "response", G_CALLBACK(on_response), choice);
    gtk_native_dialog_set_modal(GTK_NATIVE_DIALOG(chooser), TRUE);
    return GTK_FILE_CHOOSER(chooser);
}

void sw_choose_file(GtkWidget *owner, const char *title, const char *extension, SwChosenFunc chosen)
{
    GtkFileChooser *chooser = new_chooser(owner, title, GTK_FILE_CHOOSER_ACTION_OPEN, chosen);
    if (extension) {
        g_autoptr(GtkFileFilter) filter = gtk_file_filter_new();
        gtk_file_filter_add_suffix(filter, extension);
        gtk_file_chooser_set_filter(chooser, filter);
    }
    gtk_native_dialog_show(GTK_NATIVE_DIALOG(chooser));
}

void sw_choose_folder(GtkWidget *owner, const char *title, SwChosenFunc chosen)
{
    gtk_native_dialog_show(GTK_NATIVE_DIALOG(
        new_chooser(owner, title, GTK_FILE_CHOOSER_ACTION_SELECT_FOLDER, chosen)));
}

void sw_choose_target(GtkWidget *owner, const char *title, const char *suggestion,
                      SwChosenFunc chosen)
{
    GtkFileChooser *chooser = new_chooser(owner, title, GTK_FILE_CHOOSER_ACTION_SAVE, chosen);
    g_autoptr(GFile) file = g_file_new_for_path(suggestion);
    g_autoptr(GFile) folder = g_file_get_parent(file);
    g_autofree char *name = g_filename_display_basename(suggestion);
    gtk_file_chooser_set_current_folder(chooser, folder, NULL);
    gtk_file_chooser_set_current_name(chooser, name);
    gtk_native_dialog_show(GTK_NATIVE_DIALOG(chooser));
}
