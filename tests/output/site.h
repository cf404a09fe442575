/* Projects made from a simulation and its true poses, so that no tracker's error blurs a test. */
#pragma once

#include "demo/scenes.h"
#include "odometry/keyframer.h"
#include "odometry/odometry.h"
#include "odometry/sampler.h"
#include "output/export.h"
#include "project/draft.h"
#include "support/rigs.h"
#include "support/support.h"

static inline void site_store_keyframes(SwDraft *draft, SwKeyframer *keyframer)
{
    for (SwKeyframe *keyframe; (keyframe = sw_keyframer_pop(keyframer));) {
        g_assert_true(
            sw_draft_add_keyframe(draft, keyframe, keyframe->odometry_from_keyframe, NULL));
        sw_keyframe_free(keyframe);
    }
}

/* How a site's scans differ from the simulation's. Zero-filled is not at all. */
typedef struct {
    double dust;     /* the share of the rays that end in it */
    SwSensorRig rig; /* as for sw_test_scan_on_rig() */
} SiteHabits;

/* The map's frame is the cloud's first, as after mapping. */
static inline SwProject *site_create_with(const SwSimulation *simulation, const char *name,
                                          const SiteHabits *habits)
{
    SwPose sensor_from_cloud = {sw_vec3_scale(habits->rig.origins[0], -1), SW_QUAT_IDENTITY};
    g_autofree char *path = sw_test_path(name);
    SwProjectSource source = {"/nowhere", "print", "PLY", "simulated", sw_settings_default()};
    SwProject *project = sw_project_create(path, &source, TRUE, NULL);
    g_autoptr(SwDraft) draft = sw_draft_begin(project, SW_DRAFT_MAPPING, NULL);
    SwKeyframer *keyframer = sw_keyframer_new(&source.settings);
    SwSampler sampler = {0};
    g_auto(SwScan) scan = {0};
    SwTrackedScan *tracked = g_new0(SwTrackedScan, 1);
    for (guint i = 0; i < sw_simulation_count_scans(simulation); i++) {
        sw_test_scan_on_rig(simulation, &habits->rig, i, &scan);
        sw_test_add_dust(&scan, habits->dust, 6);
        sw_sampler_prepare(&sampler, &source.settings, &scan, &tracked->scan);
        SwSweep sweep = {i, scan.time, SW_HEALTH_GOOD, 0, simulation->sensor.period, 3};
        for (int knot = 0; knot < sweep.n_knots; knot++)
            sweep.knots[knot] = sw_pose_between(
                sw_pose_compose(sw_simulation_pose(simulation, 0), sensor_from_cloud),
                sw_pose_compose(sw_simulation_pose(simulation, scan.time + sweep.end * knot / 2),
                                sensor_from_cloud));
        tracked->sweep = sweep;
        sw_keyframer_add(keyframer, tracked);
    }
    sw_keyframer_flush(keyframer);
    site_store_keyframes(draft, keyframer);
    g_assert_true(sw_draft_commit(draft, NULL));
    sw_tracked_scan_free(tracked);
    sw_sampler_clear(&sampler);
    sw_keyframer_free(keyframer);
    return project;
}

static inline SwProject *site_create(const SwSimulation *simulation, const char *name)
{
    return site_create_with(simulation, name, &(SiteHabits){0});
}

static inline void site_place(SwProject *project, SwPose world_from_map)
{
    g_autoptr(SwDraft) draft = sw_draft_begin(project, SW_DRAFT_MAPPING, NULL);
    draft->world_from_map = world_from_map;
    g_assert_true(sw_draft_commit(draft, NULL));
}

/* How many points an export with these options has. */
static inline double site_count(SwProject *project, SwExportOptions options)
{
    g_autofree char *path = sw_test_path("counted.ply");
    g_autoptr(GError) error = NULL;
    SwExportSize written;
    sw_export(project, path, &options, NULL, NULL, &written, NULL, &error);
    g_assert_no_error(error);
    return (double)written.count;
}
