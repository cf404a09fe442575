#include "placing/refine-section.h"

#include "base/i18n.h"
#include "common/preferences.h"
#include "common/text.h"
#include "common/widget.h"

struct _SwRefineSection {
    GtkBox parent;

    GtkLabel *summary;
    GtkWidget *automatic;

    SwDocument *document;
    SwJobBar *bar;
};

G_DEFINE_FINAL_TYPE(SwRefineSection, sw_refine_section, GTK_TYPE_BOX)

static void update(SwRefineSection *self)
{
    const SwMap *map = sw_document_get_map(self->document);
    const SwProjectSource *source =
        sw_project_get_source(sw_mapper_get_project(sw_document_get_mapper(self->document)));
    double before = 1000 * map->thickness.before, after = 1000 * map->thickness.after;
    if (!sw_map_is_refined(map))
        sw_label_offer(self->summary,
                       _("Adjusts the map on its surfaces, and calibrates the sensor’s beams."));
    else if (isnan(sw_map_get_elevation(map, source->id)))
        sw_label_printf(self->summary, _("Surfaces were %.1f mm thick, and are %.1f mm."), before,
                        after);
    else
        sw_label_printf(self->summary,
                        _("Surfaces were %.1f mm thick, and are %.1f mm. The beams are corrected "
                          "by %+.3f°."),
                        before, after, sw_project_source_elevation(source, map));
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "refine.run",
                                  sw_job_bar_can_edit(self->bar, self->document));
}

static void on_refine(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwRefineSection *self = SW_REFINE_SECTION(widget);
    sw_job_bar_refine(self->bar, self->document, FALSE);
}

static void sw_refine_section_class_init(SwRefineSectionClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("placing/refine-section.ui"));
    gtk_widget_class_bind_template_child(widget, SwRefineSection, summary);
    gtk_widget_class_bind_template_child(widget, SwRefineSection, automatic);
    gtk_widget_class_install_action(widget, "refine.run", NULL, on_refine);
}

static void sw_refine_section_init(SwRefineSection *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    g_settings_bind(sw_preferences(), "refine", self->automatic, "active", G_SETTINGS_BIND_DEFAULT);
}

void sw_refine_section_attach(SwRefineSection *self, SwDocument *document, SwJobBar *bar)
{
    self->document = document;
    self->bar = bar;
    sw_job_bar_watch(bar, document, G_CALLBACK(update), self);
}
