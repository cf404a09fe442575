/* libadwaita 1.2 uses freed memory if a toast is dismissed while it still slides in. So a toast is
 * reworded instead of replaced, and until it has arrived it takes no input, has no timeout, and
 * puts off a dismissal. The owner keeps Escape from the overlay. */
#include "map/toaster.h"

#define ARRIVAL_MILLISECONDS 550 /* libadwaita's longest slide is 500 */

struct SwToaster {
    AdwToastOverlay *overlay;
    AdwAnimation
        *arrival; /* a timer on the clock of the slide, which stands while no frame is drawn */

    AdwToast *toast;   /* NULL while none shows */
    GtkWidget *widget; /* its widget, until it has arrived */
    guint seconds;
    gboolean is_unwanted;
};

static void forget_toast(SwToaster *toaster)
{
    if (toaster->toast)
        g_signal_handlers_disconnect_by_data(toaster->toast, toaster);
    g_clear_object(&toaster->toast);
    g_clear_object(&toaster->widget);
}

/* Adding a toast again restarts its timeout. */
static void settle(SwToaster *toaster)
{
    if (toaster->widget || !toaster->toast)
        return;
    if (toaster->is_unwanted) {
        g_autoptr(AdwToast) toast = g_object_ref(toaster->toast);
        adw_toast_dismiss(toast);
    } else {
        adw_toast_set_timeout(toaster->toast, toaster->seconds);
        adw_toast_overlay_add_toast(toaster->overlay, g_object_ref(toaster->toast));
    }
}

static void on_arrived(SwToaster *toaster)
{
    if (!toaster->widget)
        return;
    g_object_set(toaster->widget, "can-target", TRUE, "can-focus", TRUE, NULL);
    g_clear_object(&toaster->widget);
    settle(toaster);
}

static void slide_in(SwToaster *toaster, AdwToast *toast)
{
    toaster->toast = toast;
    g_signal_connect_swapped(toast, "dismissed", G_CALLBACK(forget_toast), toaster);
    adw_toast_set_timeout(toast, 0);
    adw_toast_overlay_add_toast(toaster->overlay, g_object_ref(toast));
    toaster->widget = g_object_ref(gtk_widget_get_last_child(GTK_WIDGET(toaster->overlay)));
    g_object_set(toaster->widget, "can-target", FALSE, "can-focus", FALSE, NULL);
    adw_animation_play(toaster->arrival);
}

void sw_toaster_show(SwToaster *toaster, const char *text, const char *button, const char *action,
                     guint seconds)
{
    g_autofree char *markup = g_markup_escape_text(text, -1);
    AdwToast *toast = toaster->toast ? toaster->toast : adw_toast_new("");
    g_object_set(toast, "title", markup, "button-label", action ? button : NULL, "action-name",
                 action, NULL);
    toaster->seconds = seconds;
    toaster->is_unwanted = FALSE;
    if (toaster->toast)
        settle(toaster);
    else
        slide_in(toaster, toast);
}

void sw_toaster_dismiss(SwToaster *toaster, const char *action)
{
    if (!toaster->toast ||
        (action && g_strcmp0(action, adw_toast_get_action_name(toaster->toast)) != 0))
        return;
    toaster->is_unwanted = TRUE;
    settle(toaster);
}

static void do_nothing(double share, gpointer data)
{
}

SwToaster *sw_toaster_new(AdwToastOverlay *overlay)
{
    SwToaster *toaster = g_new0(SwToaster, 1);
    toaster->overlay = overlay;
    toaster->arrival =
        adw_timed_animation_new(GTK_WIDGET(overlay), 0, 1, ARRIVAL_MILLISECONDS,
                                adw_callback_animation_target_new(do_nothing, NULL, NULL));
    g_signal_connect_swapped(toaster->arrival, "done", G_CALLBACK(on_arrived), toaster);
    return toaster;
}

void sw_toaster_free(SwToaster *toaster)
{
    g_signal_handlers_disconnect_by_data(toaster->arrival, toaster);
    g_object_unref(toaster->arrival);
    forget_toast(toaster);
    g_free(toaster);
}
