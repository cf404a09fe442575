#include "output/cleaning/rig-filter.h"

#include "odometry/viewpoint.h"

#define CELL 0.2  /* metres */
#define REACH 2.6 /* from the sensor */
#define SIDE 30   /* cells: the reach both ways, and a border for their neighbours */
#define CELLS (SIDE * SIDE * SIDE) /* around each sensor */

#define MIN_KEYFRAMES 3
#define MIN_PRESENCE 0.25 /* the share of keyframes in which a cell of the rig is seen through */

typedef struct {
    guint moving, still;            /* points */
    guint keyframes, last_keyframe; /* with a moving point */
} Tally;

struct SwRigFilter {
    guint n_sensors;
    Tally *tallies; /* until settled */
    guint n_keyframes;
    gboolean exists;
    guint8 taken[SW_MAX_SENSORS * CELLS];
};

SwRigFilter *sw_rig_filter_new(void)
{
    SwRigFilter *rig = g_new0(SwRigFilter, 1);
    rig->tallies = g_new0(Tally, (gsize)SW_MAX_SENSORS * CELLS);
    return rig;
}

void sw_rig_filter_free(SwRigFilter *rig)
{
    if (!rig)
        return;
    g_free(rig->tallies);
    g_free(rig);
}

/* Goes through a cloud's points that lie within reach of the sensor. */
typedef struct {
    const SwKeyframe *keyframe;
    const SwCloud *cloud;
    guint next, run_end;
    SwPose viewpoint;
    int sensor;
    guint index; /* of the present point */
    int cell;
} Walk;

static inline gboolean walk_on(Walk *walk)
{
    for (; walk->next < walk->cloud->count; walk->next++) {
        if (walk->next == walk->run_end) {
            walk->run_end = sw_viewpoint_run_end(walk->cloud, walk->next);
            walk->viewpoint = sw_viewpoint_of(walk->keyframe, walk->cloud, walk->next);
            walk->sensor =
                (int)sw_sensor_rig_sensor_of(&walk->keyframe->rig, walk->cloud, walk->next);
        }
        SwVec3 ray =
            sw_vec3_sub(sw_cloud_position(walk->cloud, walk->next), walk->viewpoint.translation);
        if (!(sw_vec3_dot(ray, ray) < REACH * REACH))
            continue;
        SwVec3 at =
            sw_vec3_scale(sw_quat_apply(sw_quat_inverse(walk->viewpoint.rotation), ray), 1 / CELL);
        double middle = SIDE / 2.0;
        walk->cell = walk->sensor * CELLS +
                     ((int)(at.z + middle) * SIDE + (int)(at.y + middle)) * SIDE +
                     (int)(at.x + middle);
        walk->index = walk->next++;
        return TRUE;
    }
    return FALSE;
}

void sw_rig_filter_select_near(const SwKeyframe *keyframe, SwCloud *cloud)
{
    guint kept = 0;
    for (Walk walk = {keyframe, cloud}; walk_on(&walk);) {
        if (!(cloud->ring[walk.index] & SW_RING_SPECK))
            sw_cloud_set(cloud, kept++, sw_cloud_get(cloud, walk.index));
    }
    cloud->count = kept;
}

void sw_rig_filter_observe(SwRigFilter *rig, const SwKeyframe *keyframe, const SwCloud *cloud,
                           const guint8 *moving)
{
    rig->n_keyframes++;
    rig->n_sensors = MAX(rig->n_sensors, sw_sensor_rig_count(&keyframe->rig));
    for (Walk walk = {keyframe, cloud}; walk_on(&walk);) {
        Tally *tally = &rig->tallies[walk.cell];
        if (!moving[walk.index]) {
            tally->still++;
            continue;
        }
        tally->moving++;
        tally->keyframes += tally->last_keyframe != rig->n_keyframes;
        tally->last_keyframe = rig->n_keyframes;
    }
}

/* An operator sways, so the cells around are taken too, unless the scene is what fills them. */
static void take_around(SwRigFilter *rig, int cell)
{
    for (int i = 0; i < 27; i++) {
        int other = cell + ((i / 9 - 1) * SIDE + i / 3 % 3 - 1) * SIDE + i % 3 - 1;
        const Tally *tally = &rig->tallies[other];
        rig->taken[other] = tally->still <= 8 * tally->moving + rig->n_keyframes;
    }
}

void sw_rig_filter_settle(SwRigFilter *rig)
{
    double needed = MAX(MIN_KEYFRAMES, MIN_PRESENCE * rig->n_keyframes);
    for (int cell = 0; cell < (int)rig->n_sensors * CELLS; cell++) {
        const Tally *tally = &rig->tallies[cell];
        if (tally->keyframes >= needed && 2 * tally->moving >= tally->still) {
            take_around(rig, cell);
            rig->exists = TRUE;
        }
    }
    g_clear_pointer(&rig->tallies, g_free);
}

void sw_rig_filter_mark(const SwRigFilter *rig, const SwKeyframe *keyframe, const SwCloud *cloud,
                        guint8 *removed)
{
    for (Walk walk = {keyframe, cloud}; rig->exists && walk_on(&walk);)
        removed[walk.index] |= rig->taken[walk.cell];
}
