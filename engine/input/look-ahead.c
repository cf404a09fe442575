#include "input/look-ahead.h"

#define MOST_HELD_POINTS 4000000 /* about 90 MB */

typedef struct {
    SwScan scan;
    double progress;
} Held;

static void held_free(gpointer held)
{
    sw_scan_clear(&((Held *)held)->scan);
    g_free(held);
}

static gboolean hold_another(SwLookAhead *self)
{
    if (self->has_ended || self->held_points >= MOST_HELD_POINTS)
        return FALSE;
    Held *held = g_new0(Held, 1);
    held->scan.cloud = self->spare;
    held->scan.cloud.count = 0;
    self->spare = (SwCloud){0};
    self->has_ended = !self->source->read(self->source, &held->scan, &self->failure);
    if (self->has_ended) {
        held_free(held);
        return FALSE;
    }
    held->progress = self->source->progress;
    self->held_points += held->scan.cloud.count;
    g_queue_push_tail(&self->held, held);
    return TRUE;
}

const SwScan *sw_look_ahead_peek(SwLookAhead *ahead, guint place)
{
    while (ahead->held.length <= place)
        if (!hold_another(ahead))
            return NULL;
    return &((const Held *)g_queue_peek_nth(&ahead->held, place))->scan;
}

static Held *take_first(SwLookAhead *self)
{
    Held *held = g_queue_pop_head(&self->held);
    self->held_points -= held->scan.cloud.count;
    self->progress = held->progress;
    return held;
}

gboolean sw_look_ahead_read(SwLookAhead *ahead, SwScan *scan, GError **error)
{
    if (ahead->held.length > 0) {
        Held *held = take_first(ahead);
        SwScan spent = *scan;
        *scan = held->scan;
        scan->index = spent.index;
        held->scan = spent;
        held->scan.cloud = ahead->spare;
        ahead->spare = spent.cloud;
        held_free(held);
        return TRUE;
    }
    if (ahead->failure)
        g_propagate_error(error, g_steal_pointer(&ahead->failure));
    if (ahead->has_ended)
        return FALSE;
    gboolean is_read = ahead->source->read(ahead->source, scan, error);
    ahead->progress = ahead->source->progress;
    return is_read;
}

gint64 sw_look_ahead_skip(SwLookAhead *ahead, double time)
{
    gint64 count = 0;
    for (; ahead->held.length > 0; count++) {
        if (sw_look_ahead_peek(ahead, 0)->time >= time)
            return count;
        held_free(take_first(ahead));
    }
    if (!ahead->has_ended && ahead->source->skip) {
        count += ahead->source->skip(ahead->source, time);
        ahead->progress = ahead->source->progress;
    }
    return count;
}

void sw_look_ahead_clear(SwLookAhead *ahead)
{
    g_queue_clear_full(&ahead->held, held_free);
    sw_cloud_clear(&ahead->spare);
    g_clear_error(&ahead->failure);
}
