#include "map/locating.h"

#include "base/i18n.h"
#include "common/choosers.h"
#include "common/dialogs.h"

/* The owner keeps it until its next search. */
typedef struct {
    char *name; /* of the recording, without its folder */
    SwChosenFunc located;
} Search;

static void search_free(gpointer data)
{
    g_free(((Search *)data)->name);
    g_free(data);
}

static void on_folder_chosen(GtkWidget *owner, const char *folder)
{
    const Search *search = g_object_get_data(G_OBJECT(owner), "search");
    g_autofree char *inside = g_build_filename(folder, search->name, NULL);
    search->located(owner, g_file_test(inside, G_FILE_TEST_EXISTS) ? inside : folder);
}

static void on_response(GtkWidget *owner, const char *response)
{
    const Search *search = g_object_get_data(G_OBJECT(owner), "search");
    if (g_str_equal(response, "file"))
        sw_choose_file(owner, _("Locate the Recording"), NULL, search->located);
    else if (g_str_equal(response, "folder"))
        sw_choose_folder(owner, _("Locate the Recording’s Folder"), on_folder_chosen);
}

void sw_locate_recording(GtkWidget *owner, const char *heading, const char *reason,
                         const char *lost, SwChosenFunc located)
{
    Search *search = g_new(Search, 1);
    *search = (Search){g_path_get_basename(lost), located};
    g_object_set_data_full(G_OBJECT(owner), "search", search, search_free);

    AdwMessageDialog *dialog = sw_message_new(owner, heading, reason);
    adw_message_dialog_add_responses(dialog, "close", _("_Close"), "folder", _("Locate F_older…"),
                                     "file", _("Locate _File…"), NULL);
    g_signal_connect_object(dialog, "response", G_CALLBACK(on_response), owner, G_CONNECT_SWAPPED);
    gtk_window_present(GTK_WINDOW(dialog));
}
