/* The application: its command line, its actions and its keys. */
#include "base/i18n.h"
#include "common/graphics.h"
#include "common/preferences.h"
#include "window.h"

#include <glib-unix.h>

/* The pages declare their own keys in their templates. */
static const struct {
    const char *action;
    const char *keys[3];
} shortcuts[] = {
    {"app.quit", {"<Control>q"}},
    {"window.close", {"<Control>w"}},
    {"win.open-file", {"<Control>o"}},
    {"win.open-folder", {"<Control><Shift>o"}},
    {"win.open-project", {"<Control><Alt>o"}},
    {"app.sidebar", {"F9"}},
    {"app.plots", {"<Control>F9"}},
};

static gboolean close_windows(gpointer application)
{
    g_autoptr(GList) windows = g_list_copy(gtk_application_get_windows(application));
    for (GList *window = windows; window; window = window->next)
        gtk_window_close(window->data);
    return G_SOURCE_CONTINUE;
}

static void on_quit(GSimpleAction *action, GVariant *parameter, gpointer application)
{
    close_windows(application);
}

static void on_about(GSimpleAction *action, GVariant *parameter, gpointer application)
{
    adw_show_about_window(gtk_application_get_active_window(application), "application-name",
                          _("Scanweave"), "application-icon", SW_APP_ID, "version", SW_VERSION,
                          "comments", _("Turn LiDAR recordings into maps"), "license-type",
                          GTK_LICENSE_MIT_X11, NULL);
}

static void apply_style(GSettings *preferences)
{
    adw_style_manager_set_color_scheme(adw_style_manager_get_default(),
                                       g_settings_get_enum(preferences, "style"));
}

static void add_preferences(GActionMap *application)
{
    static const char *const keys[] = {"plots", "sidebar", "style"};
    for (gsize i = 0; i < G_N_ELEMENTS(keys); i++) {
        g_autoptr(GAction) action = g_settings_create_action(sw_preferences(), keys[i]);
        g_action_map_add_action(application, action);
    }
    g_signal_connect(sw_preferences(), "changed::style", G_CALLBACK(apply_style), NULL);
    apply_style(sw_preferences());
}

static void on_startup(GtkApplication *application)
{
    static const GActionEntry actions[] = {{"quit", on_quit}, {"about", on_about}};
    g_action_map_add_action_entries(G_ACTION_MAP(application), actions, G_N_ELEMENTS(actions),
                                    application);
    for (gsize i = 0; i < G_N_ELEMENTS(shortcuts); i++)
        gtk_application_set_accels_for_action(application, shortcuts[i].action, shortcuts[i].keys);
    add_preferences(G_ACTION_MAP(application));
    gtk_window_set_default_icon_name(SW_APP_ID);

    /* Leave projects as tidy after Ctrl+C as after Quit. */
    g_unix_signal_add(SIGINT, close_windows, application);
    g_unix_signal_add(SIGTERM, close_windows, application);
}

static void on_activate(GtkApplication *application)
{
    sw_window_present_new(application);
}

static void on_open(GtkApplication *application, GFile **files, int count)
{
    for (int i = 0; i < count; i++)
        sw_window_open(sw_window_present_new(application), files[i]);
}

static int on_options(GApplication *application, GVariantDict *options)
{
    if (g_variant_dict_contains(options, "version")) {
        g_print("scanweave %s\n", SW_VERSION);
        return EXIT_SUCCESS;
    }
    if (!gtk_init_check()) {
        g_printerr("scanweave: %s\n", _("cannot open a display; scanweave-cli works without one"));
        return EXIT_FAILURE;
    }
    sw_choose_compositing();
    return -1;
}

int main(int argc, char **argv)
{
    sw_i18n_init();
    /* GLib 2.74 reloads its MIME tables at the first such call. If that comes from GTK's file
     * chooser, it frees them under the thread that lists the folder. */
    g_content_type_get_mime_dirs();
    g_set_application_name(_("Scanweave"));
    g_autoptr(AdwApplication) adwaita =
        adw_application_new(SW_APP_ID, G_APPLICATION_HANDLES_OPEN | G_APPLICATION_NON_UNIQUE);
    GApplication *application = G_APPLICATION(adwaita);
    g_application_set_option_context_parameter_string(application, _("[RECORDING | PROJECT]"));
    g_application_add_main_option(application, "version", 0, G_OPTION_FLAG_NONE, G_OPTION_ARG_NONE,
                                  _("Print the version"), NULL);
    g_signal_connect(application, "handle-local-options", G_CALLBACK(on_options), NULL);
    g_signal_connect(application, "startup", G_CALLBACK(on_startup), NULL);
    g_signal_connect(application, "activate", G_CALLBACK(on_activate), NULL);
    g_signal_connect(application, "open", G_CALLBACK(on_open), NULL);
    return g_application_run(application, argc, argv);
}
