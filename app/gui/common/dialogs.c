#include "common/dialogs.h"

#include "base/i18n.h"
#include "common/widget.h"

/* A response may close the parent, and GTK 4.8 would then reach for it when it frees the dialog. */
static void leave_parent(GtkWindow *dialog)
{
    gtk_window_set_transient_for(dialog, NULL);
}

AdwMessageDialog *sw_message_new(GtkWidget *widget, const char *heading, const char *body)
{
    g_autofree char *text = g_utf8_make_valid(body, -1);
    GtkWidget *dialog =
        adw_message_dialog_new(GTK_WINDOW(gtk_widget_get_root(widget)), heading, text);
    g_signal_connect(dialog, "response", G_CALLBACK(leave_parent), NULL);
    return ADW_MESSAGE_DIALOG(dialog);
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
