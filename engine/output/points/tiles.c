#include "output/points/tiles.h"

#define MAX_SPAN 0x1p20
#define MOST_SPANS 65536

static double *along(SwVec3 *vector, int axis)
{
    return axis == 0 ? &vector->x : axis == 1 ? &vector->y : &vector->z;
}

/* Returns the longest span and sets its axis. */
static double longest_span(SwBox box, int *axis)
{
    SwVec3 span = sw_vec3_sub(box.high, box.low);
    *axis = span.x >= span.y && span.x >= span.z ? 0 : span.y >= span.z ? 1 : 2;
    return *along(&span, *axis);
}

typedef struct {
    SwBox cells;
    guint first, count; /* of the samples */
} Part;

/* Where to cut: the last cell of the lower side. FALSE if the part can stay whole. */
static gboolean choose_cut(Part part, SwVec3 *samples, guint limit, int *axis, double *cut)
{
    if (part.count > limit) {
        SwBox occupied = SW_BOX_EMPTY;
        SwVec3 sum = {0};
        for (guint i = part.first; i < part.first + part.count; i++) {
            sw_box_include(&occupied, samples[i]);
            sum = sw_vec3_add(sum, samples[i]);
        }
        if (longest_span(occupied, axis) > 0) {
            *cut = CLAMP(floor(*along(&sum, *axis) / part.count), *along(&occupied.low, *axis),
                         *along(&occupied.high, *axis) - 1);
            return TRUE;
        }
    }
    double span = longest_span(part.cells, axis);
    *cut = *along(&part.cells.low, *axis) + floor(span / 2);
    return span > MAX_SPAN;
}

/* Moves the samples up to `cut` to the front and returns how many they are. */
static guint partition(SwVec3 *samples, Part part, int axis, double cut)
{
    guint end = part.first;
    for (guint i = part.first; i < part.first + part.count; i++) {
        SwVec3 sample = samples[i];
        if (*along(&sample, axis) <= cut) {
            samples[i] = samples[end];
            samples[end++] = sample;
        }
    }
    return end - part.first;
}

gboolean sw_tiles_can_cover(SwBox cells)
{
    SwVec3 spans = sw_vec3_scale(sw_vec3_sub(cells.high, cells.low), 1 / MAX_SPAN);
    return (spans.x + 1) * (spans.y + 1) * (spans.z + 1) <= MOST_SPANS;
}

GArray *sw_tiles_plan(SwBox cells, SwVec3 *samples, guint n_samples, guint limit)
{
    GArray *tiles = g_array_new(FALSE, FALSE, sizeof(SwBox));
    g_autoptr(GArray) pending = g_array_new(FALSE, FALSE, sizeof(Part));
    g_array_append_vals(pending, &(Part){cells, 0, n_samples}, 1);
    while (pending->len > 0) {
        Part part = g_array_index(pending, Part, pending->len - 1);
        g_array_set_size(pending, pending->len - 1);

        int axis;
        double cut;
        if (!choose_cut(part, samples, limit, &axis, &cut)) {
            g_array_append_val(tiles, part.cells);
            continue;
        }
        Part lower = {part.cells, part.first, partition(samples, part, axis, cut)};
        Part upper = {part.cells, part.first + lower.count, part.count - lower.count};
        *along(&lower.cells.high, axis) = cut;
        *along(&upper.cells.low, axis) = cut + 1;
        g_array_append_val(pending, upper);
        g_array_append_val(pending, lower);
    }
    return tiles;
}
