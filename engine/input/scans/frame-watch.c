#include "input/scans/frame-watch.h"

#include "base/error.h"
#include "base/i18n.h"
#include "base/random.h"
#include "input/extent.h"

#include <math.h>

/* Seconds between looks. They grow while nothing drifts, to what a car needs to pull away. */
#define SHORTEST_INTERVAL 0.45
#define LONGEST_INTERVAL 3.0

#define SAMPLES 4096
#define VOXELS_PER_SCENE 16
#define FARTHEST 1000 /* times the scene's size */

/* The share of each scan that must lie in voxels of the other. */
#define LEAST_OVERLAP 0.35

/* The raw scans of a narrow sensor that share fewer can drift by chance: a few of their voxels hold
 * most points, of a wall in one scan and of the ground in the other. */
#define ENOUGH_VOXELS 240

/* In sizes of the scene, how far the shared points' centre moves. Between raw scans of cars, robots
 * and hand-held sensors it stayed under 0.16, and mostly under 0.05. */
#define WORLD_DRIFT 0.18
#define SENSOR_DRIFT 0.07
#define DIRECTIONS_PER_RADIAN 4
#define WORLD_VOTES 3
#define SENSOR_VOTES 3

typedef struct SwWatchedVoxel {
    SwVec3 sum;
    guint count;
} Sum;

static SwVec3 get_sample(const SwCloud *cloud, guint k)
{
    return sw_cloud_position(cloud, cloud->count <= SAMPLES ? k : sw_scatter(k, cloud->count));
}

/* `place` is drawn in to the scene's size, so that far points weigh no more than others. The grid
 * is shifted because the centre often lies on the floor, whose noise would straddle a border. */
static SwVoxelKey locate(const SwFrameWatch *self, SwVec3 point, SwVec3 *place)
{
    SwVec3 offset = sw_vec3_sub(point, self->centre);
    double distance = sw_vec3_norm(offset);
    *place = sw_vec3_scale(offset, 1 / MAX(distance, self->size));
    SwVec3 voxels = sw_vec3_scale(offset, VOXELS_PER_SCENE / MAX(distance / FARTHEST, self->size));
    return sw_voxel_key_at(sw_vec3_add(voxels, sw_vec3(0.5, 0.5, 0.5)), 1);
}

static SwVoxelKey find_direction(SwVec3 point)
{
    return sw_voxel_key_at(point, DIRECTIONS_PER_RADIAN / MAX(sw_vec3_norm(point), 1e-9));
}

static void add_to(Sum *sum, SwVec3 place, guint count)
{
    *sum = (Sum){sw_vec3_add(sum->sum, place), sum->count + count};
}

static void take_reference(SwFrameWatch *self, const SwCloud *cloud)
{
    SwExtent extent = sw_cloud_measure_extent(cloud);
    self->centre = extent.centre;
    self->size = extent.radius;
    self->samples = self->size > 0 ? MIN(cloud->count, SAMPLES) : 0;
    self->best_overlap = 0;
    self->interval = SHORTEST_INTERVAL;
    g_free(self->sums);
    self->sums = g_new0(Sum, SAMPLES);
    sw_voxel_table_reset(&self->voxels);
    gboolean is_first = self->directions.count == 0;
    for (guint k = 0; k < self->samples; k++) {
        SwVec3 place;
        SwVoxelKey key = locate(self, get_sample(cloud, k), &place);
        add_to(&self->sums[sw_voxel_table_insert(&self->voxels, key)], place, 1);
        if (is_first)
            sw_voxel_table_insert(&self->directions, find_direction(get_sample(cloud, k)));
    }
}

typedef struct {
    guint voxels; /* that both scans have */
    double overlap, drift;
} Comparison;

static Comparison compare(const SwFrameWatch *self, const SwCloud *cloud)
{
    guint8 is_shared[SAMPLES] = {0};
    guint samples = MIN(cloud->count, SAMPLES), voxels = 0;
    Sum then = {0}, now = {0};
    for (guint k = 0; k < samples; k++) {
        SwVec3 place;
        guint32 at = sw_voxel_table_find(&self->voxels, locate(self, get_sample(cloud, k), &place));
        if (at == SW_VOXEL_NONE)
            continue;
        add_to(&now, place, 1);
        if (!is_shared[at])
            add_to(&then, self->sums[at].sum, self->sums[at].count);
        voxels += !is_shared[at];
        is_shared[at] = TRUE;
    }
    if (voxels == 0)
        return (Comparison){.drift = INFINITY};
    return (Comparison){
        voxels,
        MIN((double)then.count / self->samples, (double)now.count / samples),
        sw_vec3_distance(sw_vec3_scale(then.sum, 1.0 / then.count),
                         sw_vec3_scale(now.sum, 1.0 / now.count)),
    };
}

/* The share of the first scan's directions in which this one has points too. */
static double measure_view(const SwFrameWatch *self, const SwCloud *cloud)
{
    guint8 is_kept[SAMPLES] = {0};
    guint kept = 0;
    for (guint k = 0; k < MIN(cloud->count, SAMPLES); k++) {
        guint32 at = sw_voxel_table_find(&self->directions, find_direction(get_sample(cloud, k)));
        if (at != SW_VOXEL_NONE && !is_kept[at]) {
            is_kept[at] = TRUE;
            kept++;
        }
    }
    return (double)kept / self->directions.count;
}

/* FALSE if the reference has told all that it can. */
static gboolean vote(SwFrameWatch *self, const SwCloud *cloud)
{
    const Comparison seen = compare(self, cloud);
    double view = self->is_suspect ? measure_view(self, cloud) : 1;
    gboolean overlaps = seen.overlap >= LEAST_OVERLAP, keeps_view = view >= 2.0 / 3;
    gboolean has_changed = !overlaps || seen.overlap < 0.75 * self->best_overlap;
    gboolean has_drifted = overlaps && seen.drift > WORLD_DRIFT;
    gboolean is_of_world =
        view < 1.0 / 3 || (has_drifted && (seen.voxels >= ENOUGH_VOXELS || !keeps_view));
    gboolean is_of_sensor = has_changed && seen.drift < SENSOR_DRIFT && keeps_view;
    self->best_overlap = MAX(self->best_overlap, seen.overlap);
    gboolean is_calm = seen.drift < SENSOR_DRIFT / 2 && !self->is_suspect;
    self->interval = is_calm ? MIN(1.5 * self->interval, LONGEST_INTERVAL) : SHORTEST_INTERVAL;
    if (is_of_sensor && ++self->sensor_votes == SENSOR_VOTES)
        self->verdict = SW_FRAME_OF_SENSOR;
    if (is_of_world && ++self->world_votes == WORLD_VOTES)
        self->verdict = SW_FRAME_OF_WORLD;
    return !is_of_sensor && overlaps;
}

SwFrameVerdict sw_frame_watch_add(SwFrameWatch *watch, const SwScan *scan)
{
    if (watch->verdict != SW_FRAME_UNDECIDED || scan->cloud.count < SW_EXTENT_SAMPLES ||
        (watch->interval > 0 && scan->time - watch->last_look < watch->interval))
        return watch->verdict;
    watch->last_look = scan->time;
    if (watch->size == 0 || !vote(watch, &scan->cloud))
        take_reference(watch, &scan->cloud);
    return watch->verdict;
}

void sw_frame_watch_clear(SwFrameWatch *watch)
{
    sw_voxel_table_clear(&watch->voxels);
    sw_voxel_table_clear(&watch->directions);
    g_clear_pointer(&watch->sums, g_free);
}

gboolean sw_frame_watch_fail(const char *path, const char *stream, GError **error)
{
    return sw_fail(error, SW_ERROR_UNSUPPORTED, path, "%s%s%s", stream ? stream : "",
                   stream ? ": " : "",
                   _("the clouds are in a world frame already: the scene stands still in them "
                     "while the sensor moves, so there is no path to find. Use the sensor's raw "
                     "scans. If these are raw, set input.frame=sensor"));
}
