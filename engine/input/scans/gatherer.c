#include "input/scans/gatherer.h"

#include "base/i18n.h"
#include "input/clouds/point-times.h"
#include "input/limits.h"
#include "input/scans/gathering.h"

#include <math.h>

#define LONGEST_DELAY 0.4 /* seconds by which a message may be overtaken */
#define MOST_WAITING_POINTS (SW_MAX_SCAN_POINTS / 4)
#define MOST_WAITING_MESSAGES 10000

typedef struct {
    SwScan scan;
    double progress;
} Message;

typedef struct {
    SwSource source;
    SwLookAhead messages; /* owns its source */
    SwGathering plan;
    double last_time; /* of the last scan */

    GQueue waiting; /* of Message, by their stamps */
    GQueue spare;   /* whose memory is used again */
    gsize waiting_points;
    gboolean has_ended;
    SwCloud carried; /* points of the last scan's messages that belong to the next */
} Gatherer;

static void message_free(gpointer message)
{
    sw_scan_clear(&((Message *)message)->scan);
    g_free(message);
}

/* A message that is no later than the last scan has missed its place. */
static gboolean read_message(Gatherer *self, SwScan *scan, GError **error)
{
    do {
        *scan = (SwScan){.cloud = scan->cloud, .index = scan->index};
        scan->cloud.count = 0;
        if (!sw_look_ahead_read(&self->messages, scan, error))
            return FALSE;
    } while (scan->time <= self->last_time);
    return TRUE;
}

static gboolean pass_on(SwSource *source, SwScan *scan, GError **error)
{
    Gatherer *self = (Gatherer *)source;
    if (!read_message(self, scan, error))
        return FALSE;
    self->last_time = scan->time;
    source->progress = self->messages.progress;
    return TRUE;
}

static gint64 pass_over(SwSource *source, double time)
{
    Gatherer *self = (Gatherer *)source;
    gint64 count = sw_look_ahead_skip(&self->messages, time);
    source->progress = self->messages.progress;
    return count;
}

static double get_stamp(const GList *link)
{
    return ((const Message *)link->data)->scan.time;
}

/* Reads on until no message of the next scan can still be on its way. */
static gboolean await_scan(Gatherer *self, GError **error)
{
    GQueue *waiting = &self->waiting;
    while (!self->has_ended && self->waiting_points < MOST_WAITING_POINTS &&
           waiting->length < MOST_WAITING_MESSAGES &&
           (waiting->length == 0 || get_stamp(waiting->tail) - get_stamp(waiting->head) <
                                        self->plan.reach + LONGEST_DELAY)) {
        Message *message = self->spare.head ? g_queue_pop_head(&self->spare) : g_new0(Message, 1);
        GError *failure = NULL;
        if (!read_message(self, &message->scan, &failure)) {
            message_free(message);
            self->has_ended = TRUE;
            if (failure)
                g_propagate_error(error, failure);
            return !failure && waiting->length > 0;
        }
        message->progress = self->messages.progress;
        GList *before = waiting->tail;
        while (before && get_stamp(before) > message->scan.time)
            before = before->prev;
        g_queue_insert_after(waiting, before, message);
        self->waiting_points += message->scan.cloud.count;
    }
    return waiting->length > 0;
}

/* Points without times of their own have zeros, and so get their message's. */
static void append_message(const Gatherer *self, const SwScan *message, SwScan *scan)
{
    SwCloud *cloud = &scan->cloud;
    guint first = cloud->count;
    float delay = (float)(message->time - scan->time);
    delay += self->plan.keeps_base ? (float)message->time_base : 0;
    sw_cloud_append_all(cloud, &message->cloud);
    for (guint i = first; i < cloud->count; i++)
        cloud->time[i] += delay;
    scan->dropped_points += message->dropped_points;
    if (message->cloud.count > 0) {
        scan->has_point_times |= message->has_point_times || delay != 0;
        scan->has_rings |= message->has_rings;
    }
}

/* Where sensors overlap in time, the later one's last points go to the next scan, so that scans
 * follow one another as one sensor's do. */
static void carry_over(Gatherer *self, SwScan *scan, float end, float next_stamp)
{
    SwCloud *cloud = &scan->cloud;
    guint kept = 0;
    for (guint i = 0; i < cloud->count; i++) {
        SwPoint point = sw_cloud_get(cloud, i);
        if (point.time < end) {
            sw_cloud_set(cloud, kept++, point);
        } else {
            point.time -= next_stamp;
            sw_cloud_append(&self->carried, point);
        }
    }
    cloud->count = kept;
}

static gboolean gather(SwSource *source, SwScan *scan, GError **error)
{
    Gatherer *self = (Gatherer *)source;
    GQueue *waiting = &self->waiting;
    if (!await_scan(self, error))
        return FALSE;
    const SwScan *first = &((const Message *)waiting->head->data)->scan;
    double begin = MIN(sw_point_times_find_span(first).low, 0);
    scan->time = self->last_time = first->time;
    scan->rig = first->rig;
    scan->has_point_times = self->carried.count > 0;
    sw_cloud_append_all(&scan->cloud, &self->carried);
    self->carried.count = 0;

    while (waiting->head && get_stamp(waiting->head) - scan->time < self->plan.reach) {
        Message *message = g_queue_pop_head(waiting);
        append_message(self, &message->scan, scan);
        source->progress = MAX(source->progress, message->progress);
        self->waiting_points -= message->scan.cloud.count;
        g_queue_push_head(&self->spare, message);
    }
    double step = waiting->head ? get_stamp(waiting->head) - scan->time : INFINITY;
    SwTimeSpan span = sw_point_times_find_span(scan);
    if (span.high > begin + 1.05 * step)
        carry_over(self, scan, (float)(begin + step), (float)step);
    return TRUE;
}

static void gatherer_free(SwSource *source)
{
    Gatherer *self = (Gatherer *)source;
    sw_look_ahead_clear(&self->messages);
    self->messages.source->free(self->messages.source);
    g_queue_clear_full(&self->waiting, message_free);
    g_queue_clear_full(&self->spare, message_free);
    sw_cloud_clear(&self->carried);
    g_free(self);
}

SwSource *sw_gatherer_new_idle(SwSource *messages)
{
    if (messages->has_packets || messages->lacks_stamps)
        return messages;
    Gatherer *self = g_new(Gatherer, 1);
    *self = (Gatherer){*messages, {messages}, .last_time = -INFINITY};
    self->source.read = pass_on;
    self->source.skip = messages->skip ? pass_over : NULL;
    self->source.free = gatherer_free;
    return &self->source;
}

SwSource *sw_gatherer_new(SwSource *messages, const char *path, SwWarnings *warnings)
{
    SwSource *source = sw_gatherer_new_idle(messages);
    if (source == messages)
        return source;
    Gatherer *self = (Gatherer *)source;
    self->plan = sw_gathering_plan(&self->messages, MAX(messages->sensors, 1));
    if (self->plan.reach == 0)
        return source;
    source->read = gather;
    source->skip = NULL;
    source->is_gathered = TRUE;
    source->first_time = self->plan.first_time;
    source->estimated_scans = llround(MIN(source->estimated_duration / self->plan.period, 1e12));
    if (messages->sensors <= 1)
        sw_note(warnings, path,
                _("each cloud holds only part of a view, so they are gathered into scans of "
                  "%.1f s"),
                self->plan.period);
    return source;
}
