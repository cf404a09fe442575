#include "common/dialogs.h"

#include "base/i18n.h"
#include "common/widget.h"

/* A closed dialog may outlive its parent, and GTK 4.8 would reach for that when it frees it. */
static void leave_parent(GtkWindow *dialog)
{
    gtk_window_set_transient_for(dialog, NULL);
}

gpointer sw_dialog_new(GType type, GtkWidget *widget)
{
    GtkWindow *dialog = g_object_new(type, "transient-for", gtk_widget_get_root(widget), NULL);
    g_signal_connect(dialog, "unrealize", G_CALLBACK(leave_parent), NULL);
    return dialog;
}

AdwMessageDialog *sw_message_new(GtkWidget *widget, const char *heading, const char *body)
{
    g_autofree char *text = g_utf8_make_valid(body, -1);
    AdwMessageDialog *dialog = sw_dialog_new(ADW_TYPE_MESSAGE_DIALOG, widget);
    g_object_set(dialog, "heading", heading, "body", text, NULL);
    return dialog;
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

void sw_confirm(GtkWidget *widget, const char *heading, const char *body, const char *verb,
                AdwResponseAppearance appearance, void (*confirmed)(GtkWidget *widget))
{
    AdwMessageDialog *dialog = sw_message_new(widget, heading, body);
    adw_message_dialog_add_responses(dialog, "close", _("_Cancel"), "confirm", verb, NULL);
    adw_message_dialog_set_response_appearance(dialog, "confirm", appearance);
    adw_message_dialog_set_default_response(dialog, appearance == ADW_RESPONSE_SUGGESTED ? "confirm"
                                                                                         : "close");
    g_signal_connect_object(dialog, "response::confirm", G_CALLBACK(confirmed), widget,
                            G_CONNECT_SWAPPED);
    gtk_window_present(GTK_WINDOW(dialog));
}
