#include "map/timeline.h"

#include "base/i18n.h"
#include "common/drawing.h"
#include "common/text.h"
#include "viewer/palette.h"

/* Pixels. */
#define LEAST_GUTTER 170
#define GAP 10
#define MARGIN 14
#define LANE 28
#define HEALTH_LANE 20

#define MAX_SAMPLES 600
#define SHORTEST_STEP 0.3 /* seconds; over less, the speed is mostly noise */

enum {
    HEIGHT,
    SPEED,
    PLOT_COUNT
};

typedef struct {
    double time; /* the map's elapsed seconds */
    double values[PLOT_COUNT];
    SwHealth health;   /* the worst since the sample before */
    gboolean is_first; /* of its recording */
} Sample;

struct _SwTimeline {
    GtkWidget parent;

    SwDocument *document;
    GArray *samples;
    SwRange ranges[PLOT_COUNT];
    double duration;
    int gutter; /* pixels for the names, left of the plots */
};

G_DEFINE_FINAL_TYPE(SwTimeline, sw_timeline, GTK_TYPE_WIDGET)

static guint activated_signal;

static void add_sample(SwTimeline *self, Sample sample)
{
    for (int i = 0; i < PLOT_COUNT; i++) {
        SwRange *range = &self->ranges[i];
        *range = (SwRange){fmin(range->low, sample.values[i]), fmax(range->high, sample.values[i])};
    }
    g_array_append_val(self->samples, sample);
}

static void resample(SwTimeline *self)
{
    const SwMap *map = sw_document_get_map(self->document);
    g_autoptr(GArray) path = sw_map_compute_path(map);
    g_array_set_size(self->samples, 0);
    gtk_widget_queue_draw(GTK_WIDGET(self));
    if (path->len == 0)
        return;
    const SwPathPoint *first = &g_array_index(path, SwPathPoint, 0), *last = first + path->len - 1;
    self->duration = map->duration;
    self->ranges[HEIGHT] = (SwRange){INFINITY, -INFINITY};
    self->ranges[SPEED] = (SwRange){0, 0};

    double step = fmax(self->duration / MAX_SAMPLES, SHORTEST_STEP);
    SwHealth worst = SW_HEALTH_GOOD;
    for (const SwPathPoint *before = first, *point = first; point <= last; point++) {
        before = point->is_first ? point : before;
        worst = MAX(worst, point->health);
        double seconds = point->time - before->time;
        if (seconds <= 0 || (seconds < step && point < last && !point[1].is_first))
            continue;
        SwVec3 place = point->map_from_sensor.translation;
        double height = sw_pose_apply(map->world_from_map, place).z;
        double speed = sw_vec3_distance(place, before->map_from_sensor.translation) / seconds;
        add_sample(self, (Sample){point->elapsed, {height, speed}, worst, before->is_first});
        before = point;
        worst = SW_HEALTH_GOOD;
    }
}

static double plot_width(SwTimeline *self)
{
    return MAX(gtk_widget_get_width(GTK_WIDGET(self)) - self->gutter - MARGIN, 1);
}

static double x_of(SwTimeline *self, double time)
{
    return self->gutter + plot_width(self) * time / self->duration;
}

static double time_at(SwTimeline *self, double x)
{
    return self->duration * (x - self->gutter) / plot_width(self);
}

/* One recording's line, from the sample `first` on. Returns the sample after its last. */
static guint draw_plot(SwTimeline *self, cairo_t *cairo, int plot, GdkRGBA colour, guint first)
{
    SwRange range = self->ranges[plot];
    double bottom = (plot + 1) * LANE - 2, scale = (LANE - 6) / fmax(range.high - range.low, 0.5);
    const Sample *samples = (const Sample *)self->samples->data;
    double left = x_of(self, first > 0 ? samples[first - 1].time : 0);
    guint end = first;
    do {
        cairo_line_to(cairo, end > first ? x_of(self, samples[end].time) : left,
                      bottom - (samples[end].values[plot] - range.low) * scale);
    } while (++end < self->samples->len && !samples[end].is_first);
    gdk_cairo_set_source_rgba(cairo, &colour);
    cairo_set_line_width(cairo, 1.25);
    cairo_stroke_preserve(cairo);
    cairo_line_to(cairo, x_of(self, samples[end - 1].time), bottom);
    cairo_line_to(cairo, left, bottom);
    cairo_set_source_rgba(cairo, colour.red, colour.green, colour.blue, 0.15);
    cairo_fill(cairo);
    return end;
}

/* Trouble is taller as well as coloured. */
static void draw_health(SwTimeline *self, const SwPen *pen)
{
    double middle = PLOT_COUNT * LANE + HEALTH_LANE / 2.0, left = self->gutter;
    SwPen bar = *pen;
    bar.colour.alpha *= 0.3F;
    sw_pen_fill(&bar, self->gutter, middle - 1, plot_width(self), 3);
    for (guint i = 0; i < self->samples->len; i++) {
        const Sample *sample = &g_array_index(self->samples, Sample, i);
        double right = x_of(self, sample->time), half = 2 + 2 * sample->health;
        bar.colour = sw_rgba(sw_health_colours[sample->health]);
        if (sample->health != SW_HEALTH_GOOD)
            sw_pen_fill(&bar, left, middle - half, fmax(right - left, 2), 2 * half);
        left = right;
    }
}

/* Widens the gutter to hold them. */
static void draw_names(SwTimeline *self, const SwPen *pen)
{
    SwPen faint = *pen;
    faint.colour.alpha *= 0.65F;
    SwRange heights = self->ranges[HEIGHT];
    g_autofree char *height = g_strdup_printf(_("spans %.1f m"), heights.high - heights.low);
    g_autofree char *speed = g_strdup_printf(_("up to %.1f m/s"), self->ranges[SPEED].high);
    g_autofree char *duration = sw_format_clock(self->duration);
    const char *names[][2] = {
        {_("Height"), height}, {_("Speed"), speed}, {_("Tracking"), duration}};
    for (int i = 0; i <= PLOT_COUNT; i++) {
        int width = sw_pen_measure(pen, names[i][0]) + sw_pen_measure(pen, names[i][1]);
        self->gutter = MAX(self->gutter, MARGIN + width + 2 * GAP);
    }
    for (int i = 0; i <= PLOT_COUNT; i++) {
        double y = i * LANE + (i < PLOT_COUNT ? LANE : HEALTH_LANE) / 2.0;
        sw_pen_write(pen, MARGIN, y, 0, names[i][0]);
        sw_pen_write(&faint, self->gutter - GAP, y, 1, names[i][1]);
    }
}

static void draw_selection(SwTimeline *self, const SwPen *pen)
{
    const SwMap *map = sw_document_get_map(self->document);
    SwSelection selection = sw_document_get_selection(self->document);
    const SwEdge *loop = sw_map_find_edge(map, selection.loop);
    int keyframes[] = {loop ? loop->from : selection.keyframe, loop ? loop->to : SW_NO_KEYFRAME};
    for (int i = 0; i < 2 && keyframes[i] != SW_NO_KEYFRAME; i++) {
        SwPen cursor = {pen->widget, pen->snapshot,
                        sw_rgba(i ? SW_SECOND_COLOUR : SW_FIRST_COLOUR)};
        sw_pen_fill(&cursor, round(x_of(self, sw_map_elapsed(map, keyframes[i]))) - 1, 0, 3,
                    gtk_widget_get_height(pen->widget));
    }
}

static void draw_problems(SwTimeline *self, const SwPen *pen)
{
    const SwAssessment *assessment = sw_document_get_assessment(self->document);
    for (guint place = 0; place < assessment->problems->len; place++) {
        const SwMapProblem *problem = sw_assessment_problem(assessment, place);
        SwPen band = *pen;
        band.colour =
            sw_rgba(sw_health_colours[problem->is_fatal ? SW_HEALTH_LOST : SW_HEALTH_WEAK]);
        band.colour.alpha = problem == sw_document_get_problem(self->document) ? 0.45F : 0.2F;
        double left = x_of(self, problem->from_elapsed);
        double width = fmax(x_of(self, problem->to_elapsed) - left, 3);
        sw_pen_fill(&band, left, 0, width, gtk_widget_get_height(pen->widget));
    }
}

static void sw_timeline_snapshot(GtkWidget *widget, GtkSnapshot *snapshot)
{
    SwTimeline *self = SW_TIMELINE(widget);
    if (self->samples->len == 0)
        return;
    SwPen pen = {widget, snapshot};
    gtk_style_context_get_color(gtk_widget_get_style_context(widget), &pen.colour);
    draw_names(self, &pen);
    draw_problems(self, &pen);
    cairo_t *cairo = gtk_snapshot_append_cairo(
        snapshot, &GRAPHENE_RECT_INIT(self->gutter, 0, plot_width(self), PLOT_COUNT * LANE));
    for (int i = 0; i < PLOT_COUNT; i++)
        for (guint first = 0; first < self->samples->len;)
            first = draw_plot(self, cairo, i, pen.colour, first);
    cairo_destroy(cairo);
    draw_health(self, &pen);
    draw_selection(self, &pen);
}

static gboolean sw_timeline_query_tooltip(GtkWidget *widget, int x, int y, gboolean by_keyboard,
                                          GtkTooltip *tooltip)
{
    SwTimeline *self = SW_TIMELINE(widget);
    const char *healths[] = {_("tracked well"), _("weakly held"), _("found again"), _("lost")};
    for (guint i = 0; x >= self->gutter && i < self->samples->len; i++) {
        const Sample *sample = &g_array_index(self->samples, Sample, i);
        if (sample->time < time_at(self, x))
            continue;
        g_autofree char *clock = sw_format_clock(sample->time);
        g_autofree char *text =
            g_strdup_printf(_("%s · height %.2f m · %.1f m/s · %s"), clock, sample->values[HEIGHT],
                            sample->values[SPEED], healths[sample->health]);
        gtk_tooltip_set_text(tooltip, text);
        return TRUE;
    }
    return FALSE;
}

static void activate(SwTimeline *self, int keyframe)
{
    if (keyframe < 0 || keyframe >= (int)sw_document_get_map(self->document)->n_keyframes)
        return;
    g_signal_emit(self, activated_signal, 0, keyframe);
}

static void on_pressed(SwTimeline *self, int presses, double x, double y)
{
    const SwMap *map = sw_document_get_map(self->document);
    double time = time_at(self, x);
    int nearest = 0;
    for (int id = 1; id < (int)map->n_keyframes; id++) {
        if (fabs(sw_map_elapsed(map, id) - time) < fabs(sw_map_elapsed(map, nearest) - time))
            nearest = id;
    }
    gtk_widget_grab_focus(GTK_WIDGET(self));
    if (x >= self->gutter - MARGIN)
        activate(self, nearest);
}

static gboolean on_step(GtkWidget *widget, GVariant *step, gpointer data)
{
    SwTimeline *self = SW_TIMELINE(widget);
    const SwMap *map = sw_document_get_map(self->document);
    int selected = sw_document_get_selection(self->document).keyframe;
    int place = selected == SW_NO_KEYFRAME ? -1 : (int)map->keyframes[selected].place;
    place += g_variant_get_int32(step);
    if (place >= 0 && place < (int)map->n_keyframes)
        activate(self, map->order[place]);
    return TRUE;
}

static void sw_timeline_finalize(GObject *object)
{
    g_array_unref(SW_TIMELINE(object)->samples);
    G_OBJECT_CLASS(sw_timeline_parent_class)->finalize(object);
}

static void sw_timeline_class_init(SwTimelineClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    G_OBJECT_CLASS(klass)->finalize = sw_timeline_finalize;
    widget->snapshot = sw_timeline_snapshot;
    widget->query_tooltip = sw_timeline_query_tooltip;
    gtk_widget_class_set_css_name(widget, "timeline");
    gtk_widget_class_set_accessible_role(widget, GTK_ACCESSIBLE_ROLE_IMG);
    gtk_widget_class_add_binding(widget, GDK_KEY_Left, 0, on_step, "i", -1);
    gtk_widget_class_add_binding(widget, GDK_KEY_Right, 0, on_step, "i", 1);
    activated_signal = g_signal_new("activated", SW_TYPE_TIMELINE, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                    NULL, G_TYPE_NONE, 1, G_TYPE_INT);
}

static void sw_timeline_init(SwTimeline *self)
{
    self->samples = g_array_new(FALSE, FALSE, sizeof(Sample));
    self->gutter = LEAST_GUTTER;
    g_object_set(self, "focusable", TRUE, "has-tooltip", TRUE, NULL);
    GtkGesture *click = gtk_gesture_click_new();
    g_signal_connect_swapped(click, "pressed", G_CALLBACK(on_pressed), self);
    gtk_widget_add_controller(GTK_WIDGET(self), GTK_EVENT_CONTROLLER(click));
}

void sw_timeline_attach(SwTimeline *self, SwDocument *document)
{
    self->document = document;
    sw_document_watch(document, "map-changed", G_CALLBACK(resample), self);
    sw_document_watch(document, "selected", G_CALLBACK(gtk_widget_queue_draw), self);
}
