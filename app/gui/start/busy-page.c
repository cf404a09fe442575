#include "start/busy-page.h"
#include "common/widget.h"

struct _SwBusyPage {
    AdwBin parent;

    AdwStatusPage *status;
};

G_DEFINE_FINAL_TYPE(SwBusyPage, sw_busy_page, ADW_TYPE_BIN)

void sw_busy_page_set_activity(SwBusyPage *self, const char *activity)
{
    adw_status_page_set_title(self->status, activity);
}

static void sw_busy_page_class_init(SwBusyPageClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("start/busy-page.ui"));
    gtk_widget_class_bind_template_child(widget, SwBusyPage, status);
    gtk_widget_class_bind_template_callback(widget, gtk_spinner_start);
    gtk_widget_class_bind_template_callback(widget, gtk_spinner_stop);
}

static void sw_busy_page_init(SwBusyPage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
