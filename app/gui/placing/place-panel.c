#include "placing/place-panel.h"

#include "base/i18n.h"
#include "common/dialogs.h"
#include "common/text.h"
#include "common/widget.h"
#include "output/placing/crs.h"
#include "output/placing/level.h"
#include "output/placing/placement-facts.h"
#include "placing/control-list.h"
#include "placing/gnss-section.h"
#include "placing/refine-section.h"

/* Three points that turn the map by more than this may well not all lie on the ground. */
#define GREATEST_UNASKED_TURN (10 * SW_DEGREE)

struct _SwPlacePanel {
    AdwBin parent;

    GtkWidget *content;
    SwRefineSection *refine_section;
    SwGnssSection *gnss_section;
    SwControlList *control_list;
    GtkEditable *code_row;
    GtkLabel *system_name, *heights;

    SwDocument *document;
    SwPicker *picker;
    SwVec3 ground[3]; /* the points picked last */
    char *code;       /* of the coordinate system on show, or NULL */
};

G_DEFINE_FINAL_TYPE(SwPlacePanel, sw_place_panel, ADW_TYPE_BIN)

static void look_up_in_thread(GTask *task, gpointer source, gpointer code,
                              GCancellable *cancellable)
{
    g_autoptr(SwCrs) crs = sw_crs_new(code, NULL);
    g_task_return_pointer(task, crs ? g_strdup(crs->name) : NULL, g_free);
}

static void on_looked_up(GObject *source, GAsyncResult *result, gpointer data)
{
    g_autoptr(SwPlacePanel) self = data;
    g_autofree char *name = g_task_propagate_pointer(G_TASK(result), NULL);
    if (!sw_widget_is_gone(self) &&
        g_strcmp0(self->code, g_task_get_task_data(G_TASK(result))) == 0)
        sw_label_offer(self->system_name, name);
}

static void show_system(SwPlacePanel *self, const char *code)
{
    g_free(self->code);
    self->code = g_strdup(code);
    /* The row would take this for typing, and offer to apply it. */
    g_object_set(self->code_row, "show-apply-button", FALSE, NULL);
    gtk_editable_set_text(self->code_row, code ? code : "");
    g_object_set(self->code_row, "show-apply-button", TRUE, NULL);
    sw_label_offer(self->system_name, NULL);
    if (!code)
        return;
    g_autoptr(GTask) task = g_task_new(NULL, NULL, on_looked_up, g_object_ref(self));
    g_task_set_task_data(task, g_strdup(code), g_free);
    g_task_run_in_thread(task, look_up_in_thread);
}

static void update(SwPlacePanel *self)
{
    const SwMap *map = sw_document_get_map(self->document);
    gtk_widget_set_sensitive(self->content, sw_document_is_editable(self->document));
    if (g_strcmp0(map->crs, self->code) != 0)
        show_system(self, map->crs);
    sw_label_printf(self->heights, _("Heights: %s\nScale factor: %.6f"),
                    sw_map_describe_heights(map),
                    sw_projection_get_scale(&map->georeference.projection));
    gtk_widget_set_visible(GTK_WIDGET(self->heights), map->crs != NULL);
}

static void on_code_applied(SwPlacePanel *self)
{
    g_autofree char *code = g_strstrip(g_strdup(gtk_editable_get_text(self->code_row)));
    sw_document_edit(self->document, &(SwEdit){SW_EDIT_SET_CRS, .crs = code});
}

static void level_by_points(GtkWidget *widget)
{
    SwPlacePanel *self = SW_PLACE_PANEL(widget);
    sw_document_edit(self->document, &(SwEdit){SW_EDIT_LEVEL, .ground = self->ground});
}

/* In radians. 0 if the points give no plane, which the edit then explains. */
static double foresee_turn(const SwMap *map, const SwVec3 *ground)
{
    SwPose levelled = map->world_from_map;
    sw_level_from_points(map, ground, &levelled, NULL);
    return sw_quat_angle(sw_pose_between(map->world_from_map, levelled).rotation);
}

static void on_ground_picked(gpointer data, const SwVec3 *ground)
{
    SwPlacePanel *self = data;
    memcpy(self->ground, ground, sizeof self->ground);
    double turn = foresee_turn(sw_document_get_map(self->document), ground);
    if (turn <= GREATEST_UNASKED_TURN) {
        level_by_points(data);
        return;
    }
    g_autofree char *text = g_strdup_printf(
        _("These points turn the map by %.0f°. That is right if the sensor was mounted so. If one "
          "lies on a roof, a tree or a wall, cancel and pick again."),
        turn / SW_DEGREE);
    sw_confirm(data, turn > G_PI_2 ? _("Turn the Map Over?") : _("Tilt the Map?"), text,
               _("_Level"), ADW_RESPONSE_DEFAULT, level_by_points);
}

static void on_level(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_document_edit(SW_PLACE_PANEL(widget)->document, &(SwEdit){SW_EDIT_LEVEL});
}

static void on_pick(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwPlacePanel *self = SW_PLACE_PANEL(widget);
    sw_picker_ask(self->picker, _("Click three points on level ground, far apart"), 3,
                  on_ground_picked, self);
}

static void on_reset(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_document_edit(SW_PLACE_PANEL(widget)->document, &(SwEdit){SW_EDIT_RESET_PLACEMENT});
}

static void sw_place_panel_finalize(GObject *object)
{
    g_free(SW_PLACE_PANEL(object)->code);
    G_OBJECT_CLASS(sw_place_panel_parent_class)->finalize(object);
}

static void sw_place_panel_class_init(SwPlacePanelClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    G_OBJECT_CLASS(klass)->finalize = sw_place_panel_finalize;
    g_type_ensure(SW_TYPE_CONTROL_LIST);
    g_type_ensure(SW_TYPE_GNSS_SECTION);
    g_type_ensure(SW_TYPE_REFINE_SECTION);
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("placing/place-panel.ui"));
    gtk_widget_class_bind_template_child(widget, SwPlacePanel, content);
    gtk_widget_class_bind_template_child(widget, SwPlacePanel, control_list);
    gtk_widget_class_bind_template_child(widget, SwPlacePanel, code_row);
    gtk_widget_class_bind_template_child(widget, SwPlacePanel, system_name);
    gtk_widget_class_bind_template_child(widget, SwPlacePanel, heights);
    gtk_widget_class_bind_template_child(widget, SwPlacePanel, refine_section);
    gtk_widget_class_bind_template_child(widget, SwPlacePanel, gnss_section);
    gtk_widget_class_bind_template_callback(widget, on_code_applied);
    gtk_widget_class_install_action(widget, "place.level", NULL, on_level);
    gtk_widget_class_install_action(widget, "place.pick", NULL, on_pick);
    gtk_widget_class_install_action(widget, "place.reset", NULL, on_reset);
}

static void sw_place_panel_init(SwPlacePanel *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}

void sw_place_panel_attach(SwPlacePanel *self, SwDocument *document, SwViewer *viewer,
                           SwPicker *picker, SwJobBar *bar)
{
    self->document = document;
    self->picker = picker;
    sw_refine_section_attach(self->refine_section, document, bar);
    sw_gnss_section_attach(self->gnss_section, document, bar);
    sw_control_list_attach(self->control_list, document, viewer, picker);
    sw_document_watch(document, "map-changed", G_CALLBACK(update), self);
}
