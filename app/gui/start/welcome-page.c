#include "start/welcome-page.h"

#include "base/i18n.h"
#include "common/paths.h"
#include "common/preferences.h"
#include "common/rows.h"
#include "common/widget.h"

struct _SwWelcomePage {
    GtkBox parent;

    GtkWidget *recent_group, *demo_button;
    GtkListBox *recent_rows;
};

G_DEFINE_FINAL_TYPE(SwWelcomePage, sw_welcome_page, GTK_TYPE_BOX)

static void add_recent(SwWelcomePage *self, const char *uri)
{
    g_autofree char *path = g_filename_from_uri(uri, NULL, NULL);
    if (!path)
        return;
    g_autofree char *name = sw_path_title(path);
    g_autofree char *place = sw_path_place(path);
    AdwActionRow *row = sw_row_new(name, place);
    g_object_set(row, "activatable", TRUE, "title-lines", 1, "subtitle-lines", 1, "action-target",
                 g_variant_new_string(uri), "action-name", "win.open-uri", NULL);
    g_object_set(sw_row_add_button(row, "window-close-symbolic", _("Remove from the List")),
                 "action-target", g_variant_new_bytestring(path), "action-name", "welcome.forget",
                 NULL);
    gtk_list_box_append(self->recent_rows, GTK_WIDGET(row));
}

static void show_recent(SwWelcomePage *self)
{
    g_auto(GStrv) uris = g_settings_get_strv(sw_preferences(), "recent-projects");
    sw_list_box_truncate(self->recent_rows, 0);
    for (char **uri = uris; *uri; uri++)
        add_recent(self, *uri);
    gtk_widget_set_visible(self->recent_group, uris[0] != NULL);
}

static void on_forget(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_remember_project(g_variant_get_bytestring(parameter), FALSE);
}

static gboolean sw_welcome_page_grab_focus(GtkWidget *widget)
{
    return gtk_widget_grab_focus(SW_WELCOME_PAGE(widget)->demo_button);
}

static void sw_welcome_page_class_init(SwWelcomePageClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    widget->grab_focus = sw_welcome_page_grab_focus;
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("start/welcome-page.ui"));
    gtk_widget_class_bind_template_child(widget, SwWelcomePage, recent_group);
    gtk_widget_class_bind_template_child(widget, SwWelcomePage, demo_button);
    gtk_widget_class_bind_template_child(widget, SwWelcomePage, recent_rows);
    gtk_widget_class_install_action(widget, "welcome.forget", "ay", on_forget);
}

static void sw_welcome_page_init(SwWelcomePage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    g_signal_connect_object(sw_preferences(), "changed::recent-projects", G_CALLBACK(show_recent),
                            self, G_CONNECT_SWAPPED);
    show_recent(self);
}
