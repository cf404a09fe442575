#include "common/choosers.h"

#include "base/i18n.h"
#include "common/dialogs.h"

typedef struct {
    GtkWidget *owner;
    SwChosenFunc chosen;
    char name[]; /* of a file in the chosen folder, or empty */
} Choice;

/* Keeps a new choice with the dialog that will make it. */
static Choice *attach_choice(gpointer dialog, GtkWidget *owner, SwChosenFunc chosen,
                             const char *name)
{
    gsize size = strlen(name) + 1;
    Choice *choice = g_malloc(sizeof(Choice) + size);
    choice->owner = owner;
    choice->chosen = chosen;
    memcpy(choice->name, name, size);
    g_object_set_data_full(dialog, "choice", choice, g_free);
    return choice;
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

/* The callback comes last, since it may remove the owner or open its next chooser. */
static void on_response(GtkFileChooser *chooser, int response, Choice *choice)
{
    g_object_ref(chooser);
    g_autoptr(GFile) file =
        response == GTK_RESPONSE_ACCEPT ? gtk_file_chooser_get_file(chooser) : NULL;
    g_object_set_data(G_OBJECT(choice->owner), "chooser", NULL);
    const char *picked = file ? sw_require_local(choice->owner, file) : NULL;
    g_autofree char *path = picked ? g_build_filename(picked, choice->name, NULL) : NULL;
    if (path)
        choice->chosen(choice->owner, path);
    g_object_unref(chooser);
}

static void dismiss(gpointer chooser)
{
    gtk_native_dialog_destroy(chooser);
    g_object_unref(chooser);
}

/* The owner keeps it until it is answered. */
static gpointer new_chooser(GtkWidget *owner, const char *title, GtkFileChooserAction action,
                            SwChosenFunc chosen, const char *name)
{
    GtkFileChooserNative *chooser = gtk_file_chooser_native_new(
        title, GTK_WINDOW(gtk_widget_get_root(owner)), action, NULL, NULL);
    g_object_set_data_full(G_OBJECT(owner), "chooser", chooser, dismiss);
    g_signal_connect(chooser, "response", G_CALLBACK(on_response),
                     attach_choice(chooser, owner, chosen, name));
    gtk_native_dialog_set_modal(GTK_NATIVE_DIALOG(chooser), TRUE);
    return chooser;
}

void sw_choose_file(GtkWidget *owner, const char *title, const char *extension, SwChosenFunc chosen)
{
    gpointer chooser = new_chooser(owner, title, GTK_FILE_CHOOSER_ACTION_OPEN, chosen, "");
    if (extension) {
        g_autoptr(GtkFileFilter) filter = gtk_file_filter_new();
        gtk_file_filter_add_suffix(filter, extension);
        gtk_file_chooser_set_filter(chooser, filter);
    }
    gtk_native_dialog_show(chooser);
}

void sw_choose_folder(GtkWidget *owner, const char *title, SwChosenFunc chosen)
{
    gtk_native_dialog_show(
        new_chooser(owner, title, GTK_FILE_CHOOSER_ACTION_SELECT_FOLDER, chosen, ""));
}

void sw_choose_target(GtkWidget *owner, const char *title, const char *suggestion,
                      SwChosenFunc chosen)
{
    gpointer chooser = new_chooser(owner, title, GTK_FILE_CHOOSER_ACTION_SAVE, chosen, "");
    g_autoptr(GFile) file = g_file_new_for_path(suggestion);
    g_autoptr(GFile) folder = g_file_get_parent(file);
    g_autofree char *name = g_filename_display_basename(suggestion);
    gtk_file_chooser_set_current_folder(chooser, folder, NULL);
    gtk_file_chooser_set_current_name(chooser, name);
    gtk_native_dialog_show(chooser);
}

void sw_choose_folder_of(GtkWidget *owner, const char *path, SwChosenFunc chosen)
{
    g_autofree char *name = g_path_get_basename(path);
    g_autofree char *shown = g_filename_display_name(name);
    g_autofree char *title = g_strdup_printf(_("Choose the Folder of “%s”"), shown);
    gtk_native_dialog_show(
        new_chooser(owner, title, GTK_FILE_CHOOSER_ACTION_SELECT_FOLDER, chosen, name));
}

static void on_agreed(AdwMessageDialog *dialog, const char *response, const Choice *choice)
{
    sw_choose_folder_of(choice->owner, choice->name, choice->chosen);
}

void sw_ask_for_project_folder(GtkWidget *owner, const char *project, SwChosenFunc chosen)
{
    g_autofree char *name = g_filename_display_basename(project);
    g_autofree char *text = g_strdup_printf(
        _("Scanweave was allowed to use “%s” alone. A project keeps its newest work in a journal "
          "beside it, so it needs its whole folder."),
        name);
    AdwMessageDialog *dialog = sw_message_new(owner, _("Allow the Project’s Folder?"), text);
    adw_message_dialog_add_responses(dialog, "close", _("_Cancel"), "choose", _("Choose F_older…"),
                                     NULL);
    adw_message_dialog_set_response_appearance(dialog, "choose", ADW_RESPONSE_SUGGESTED);
    adw_message_dialog_set_default_response(dialog, "choose");
    g_signal_connect(dialog, "response::choose", G_CALLBACK(on_agreed),
                     attach_choice(dialog, owner, chosen, project));
    gtk_window_present(GTK_WINDOW(dialog));
}
