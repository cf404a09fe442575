#include "odometry/scout.h"

#include "base/random.h"
#include "base/voxel-table.h"

#define MOST_KEPT 40
#define MOST_POINTS 25000

#define WATCHED_POINTS 500
#define CHANGE 0.2 /* the share of points in new places that ends a rest */

struct SwScout {
    SwSettings settings;
    SwTiming timing;
    SwOdometry *odometry; /* NULL during a rest */
    guint tracked, most_tracked, resting_scans;
    SwScan sparse;

    /* Of SwScoutedScan. */
    GQueue waiting; /* for their poses, oldest first */
    GQueue posed;   /* oldest first */
    GQueue kept;    /* newest first */

    SwVoxelTable view; /* during a rest */
    double view_edge;
};

static void scouted_scan_free(gpointer data)
{
    SwScoutedScan *scouted = data;
    sw_prepared_scan_clear(&scouted->scan);
    g_free(scouted);
}

static void stop_tracking(SwScout *scout)
{
    g_clear_pointer(&scout->odometry, sw_odometry_free);
    g_queue_clear_full(&scout->waiting, scouted_scan_free);
    g_queue_clear_full(&scout->posed, scouted_scan_free);
    g_queue_clear_full(&scout->kept, scouted_scan_free);
}

static void start_tracking(SwScout *scout)
{
    scout->odometry = sw_odometry_new(&scout->settings);
    sw_odometry_set_timing(scout->odometry, scout->timing);

    /* Only the motion from scan to scan is wanted, and soon. */
    SwTrackerParameters hasty = sw_tracker_parameters;
    hasty.checks_steps = FALSE;
    hasty.start_patience = hasty.overlap = 0;
    hasty.tolerance *= 3;
    sw_odometry_set_parameters(scout->odometry, &hasty);
}

SwScout *sw_scout_new(const SwSettings *settings, SwTiming timing, guint most_tracked,
                      guint resting_scans)
{
    SwScout *scout = g_new0(SwScout, 1);
    scout->most_tracked = most_tracked;
    scout->resting_scans = resting_scans;
    scout->settings = sw_settings_default();
    scout->settings.min_range = settings->min_range;
    scout->settings.max_range = settings->max_range;
    scout->settings.keyframe_spacing = G_MINDOUBLE; /* so that each scan comes out at once */
    scout->timing = timing;
    start_tracking(scout);
    return scout;
}

void sw_scout_free(SwScout *scout)
{
    if (!scout)
        return;
    stop_tracking(scout);
    sw_scan_clear(&scout->sparse);
    sw_voxel_table_clear(&scout->view);
    g_free(scout);
}

static const SwScan *make_sparse(SwScout *scout, const SwScan *scan)
{
    guint run = scan->cloud.count / MOST_POINTS + 1;
    if (run == 1)
        return scan;
    SwCloud cloud = scout->sparse.cloud;
    cloud.count = 0;
    for (guint i = 0; i < scan->cloud.count / run; i++)
        sw_cloud_append(&cloud, sw_cloud_get(&scan->cloud, i * run + sw_scatter(i, run)));
    scout->sparse = *scan;
    scout->sparse.cloud = cloud;
    scout->sparse.measurements = NULL;
    return &scout->sparse;
}

static gboolean is_resting(const SwScout *scout)
{
    const SwScoutedScan *now = sw_scout_recall(scout, 0);
    for (guint age = 1; age < scout->resting_scans; age++) {
        const SwScoutedScan *then = sw_scout_recall(scout, age);
        if (!then ||
            sw_pose_separation(then->knots[1].map_from_sensor, now->knots[1].map_from_sensor,
                               now->scan.scene_size) > now->scan.voxel)
            return FALSE;
    }
    return TRUE;
}

static void begin_rest(SwScout *scout, const SwCloud *cloud)
{
    scout->view_edge = 2 * sw_scout_recall(scout, 0)->scan.voxel;
    sw_voxel_table_reset(&scout->view);
    for (guint i = 0; i < cloud->count; i++)
        sw_voxel_table_insert(&scout->view,
                              sw_voxel_key_at(sw_cloud_position(cloud, i), 1 / scout->view_edge));
    stop_tracking(scout);
}

static gboolean has_view_changed(const SwScout *scout, const SwCloud *cloud)
{
    guint watched = MIN(cloud->count, WATCHED_POINTS), strange = 0;
    for (guint i = 0; i < watched; i++) {
        SwVec3 point = sw_cloud_position(cloud, sw_scatter(i, cloud->count));
        strange += sw_voxel_table_find(
                       &scout->view, sw_voxel_key_at(point, 1 / scout->view_edge)) == SW_VOXEL_NONE;
    }
    return strange > CHANGE * watched;
}

static void take_poses(SwScout *scout, const SwKeyframe *keyframe)
{
    for (guint i = 0; i < keyframe->sweeps->len; i++) {
        SwScoutedScan *scouted = g_queue_pop_head(&scout->waiting);
        double middle = (scouted->scan.begin + scouted->scan.end) / 2;
        scouted->tracked = sw_sweep_move(&g_array_index(keyframe->sweeps, SwSweep, i),
                                         keyframe->odometry_from_keyframe);
        scouted->knots[1] =
            (SwKnot){scouted->scan.time + middle, sw_sweep_pose_at(&scouted->tracked, middle)};
        g_queue_push_tail(&scout->posed, scouted);
    }
}

gboolean sw_scout_add(SwScout *scout, const SwScan *scan)
{
    if (is_resting(scout))
        begin_rest(scout, &scan->cloud);
    if (!scout->odometry) {
        if (!has_view_changed(scout, &scan->cloud))
            return TRUE;
        start_tracking(scout);
    }
    SwScoutedScan *scouted = g_new0(SwScoutedScan, 1);
    scouted->order = sw_spin_from_order(&scan->cloud);
    g_queue_push_tail(&scout->waiting, scouted);
    if (!sw_odometry_prepare(scout->odometry, make_sparse(scout, scan), &scouted->scan, NULL))
        return FALSE;
    sw_odometry_track(scout->odometry, &scouted->scan);
    for (SwKeyframe *keyframe; (keyframe = sw_odometry_pop_keyframe(scout->odometry));) {
        take_poses(scout, keyframe);
        sw_keyframe_free(keyframe);
    }
    return ++scout->tracked < scout->most_tracked;
}

static gboolean is_placed(const SwScoutedScan *scouted)
{
    return scouted->tracked.health != SW_HEALTH_LOST && sw_prepared_scan_is_usable(&scouted->scan);
}

gboolean sw_scout_advance(SwScout *scout)
{
    while (scout->posed.length > 1) {
        SwScoutedScan *scouted = g_queue_pop_head(&scout->posed);
        const SwScoutedScan *before = sw_scout_recall(scout, 0);
        const SwScoutedScan *after = g_queue_peek_head(&scout->posed);
        if (!is_placed(scouted) || !is_placed(after)) {
            scouted_scan_free(scouted);
            g_queue_clear_full(&scout->kept, scouted_scan_free);
            continue;
        }
        double earlier = 2 * scouted->knots[1].time - after->knots[1].time;
        scouted->knots[2] = after->knots[1];
        scouted->knots[0] =
            before ? before->knots[1] : sw_knot_at(scouted->knots[1], scouted->knots[2], earlier);
        g_queue_push_head(&scout->kept, scouted);
        if (scout->kept.length > MOST_KEPT)
            scouted_scan_free(g_queue_pop_tail(&scout->kept));
        return TRUE;
    }
    return FALSE;
}

const SwScoutedScan *sw_scout_recall(const SwScout *scout, guint age)
{
    return g_list_nth_data(scout->kept.head, age);
}

SwSweep sw_scouted_scan_sweep(const SwScoutedScan *scouted, double begin, double end)
{
    const SwKnot *knots = scouted->knots;
    if (end == begin)
        return (SwSweep){.n_knots = 1, .knots = {SW_POSE_IDENTITY}};
    if (scouted->tracked.n_knots > 1)
        return sw_sweep_move(&scouted->tracked, sw_pose_inverse(knots[1].map_from_sensor));
    SwSweep sweep = {.begin = begin, .end = end, .n_knots = 3};
    for (int i = 0; i < sweep.n_knots; i++) {
        double time = knots[1].time + (end - begin) * (i - 1) / 2;
        sweep.knots[i] =
            sw_pose_between(knots[1].map_from_sensor,
                            sw_knot_at(knots[i / 2], knots[i / 2 + 1], time).map_from_sensor);
    }
    return sweep;
}
