#include "review/keyframe-card.h"

#include "base/i18n.h"
#include "common/text.h"
#include "common/widget.h"

struct _SwKeyframeCard {
    GtkBox parent;

    GtkLabel *title, *details;
    GtkButton *step_button;

    SwDocument *document;
};

G_DEFINE_FINAL_TYPE(SwKeyframeCard, sw_keyframe_card, GTK_TYPE_BOX)

static const char *describe_tracking(const SwKeyframe *keyframe, const SwEdge *step)
{
    if (step && step->state == SW_EDGE_REJECTED)
        return _("The tracked step that leads here is not used.");
    SwHealth worst = SW_HEALTH_GOOD;
    for (guint i = 0; i < keyframe->sweeps->len; i++)
        worst = MAX(worst, g_array_index(keyframe->sweeps, SwSweep, i).health);
    const char *sentences[] = {
        [SW_HEALTH_GOOD] = _("Tracked well."),
        [SW_HEALTH_WEAK] = _("The scene held the tracking only weakly here."),
        [SW_HEALTH_RECOVERED] = _("The tracking slipped here, and was found again."),
        [SW_HEALTH_LOST] = _("The tracking was lost here."),
    };
    return sentences[worst];
}

static void update(SwKeyframeCard *self)
{
    const SwMap *map = sw_document_get_map(self->document);
    int id = sw_document_get_selection(self->document).keyframe;
    gtk_widget_set_visible(GTK_WIDGET(self), id != SW_NO_KEYFRAME);
    const SwEdge *step = id > 0 ? sw_map_find_edge(map, -id) : NULL;
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "keyframe.switch",
                                  step && sw_document_is_editable(self->document));
    if (id == SW_NO_KEYFRAME)
        return;
    g_autofree char *moment = sw_describe_moment(map, id);
    sw_label_printf(self->title, _("Keyframe %d at %s"), id, moment);
    sw_label_offer(self->details, describe_tracking(map->keyframes[id].keyframe, step));
    gtk_button_set_label(self->step_button, step && step->state == SW_EDGE_REJECTED
                                                ? _("Ena_ble Step")
                                                : _("Disa_ble Step"));
}

static void on_switch(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwDocument *document = SW_KEYFRAME_CARD(widget)->document;
    int id = sw_document_get_selection(document).keyframe;
    gboolean is_off =
        sw_map_find_edge(sw_document_get_map(document), -id)->state == SW_EDGE_REJECTED;
    sw_document_edit(document,
                     &(SwEdit){is_off ? SW_EDIT_ENABLE_STEP : SW_EDIT_DISABLE_STEP, &id, 1});
}

static void sw_keyframe_card_class_init(SwKeyframeCardClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("review/keyframe-card.ui"));
    gtk_widget_class_bind_template_child(widget, SwKeyframeCard, title);
    gtk_widget_class_bind_template_child(widget, SwKeyframeCard, details);
    gtk_widget_class_bind_template_child(widget, SwKeyframeCard, step_button);
    gtk_widget_class_install_action(widget, "keyframe.switch", NULL, on_switch);
}

static void sw_keyframe_card_init(SwKeyframeCard *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}

void sw_keyframe_card_attach(SwKeyframeCard *self, SwDocument *document)
{
    self->document = document;
    sw_document_watch(document, "map-changed", G_CALLBACK(update), self);
    sw_document_watch(document, "selected", G_CALLBACK(update), self);
}
