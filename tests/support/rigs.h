/* Simulated scans as vehicles and weather make them. */
#pragma once

#include "demo/simulation.h"

#define SW_TEST_DUST_INTENSITY 2

/* A simulation's sensor, moved in its own frame. */
typedef struct {
    const SwSimulation *simulation;
    SwVec3 shift;
} SwTestMount;

static inline SwPose sw_test_follow_mount(const SwSimulation *moved, double time)
{
    const SwTestMount *mount = moved->path_data;
    return sw_pose_compose(sw_simulation_pose(mount->simulation, time),
                           (SwPose){mount->shift, SW_QUAT_IDENTITY});
}

/* A scan in the frame in which the simulated sensor lies at the rig's first origin. With two
 * origins, that one sees the front, and a like sensor at the second sees the rear. */
static inline void sw_test_scan_on_rig(const SwSimulation *simulation, const SwSensorRig *rig,
                                       guint index, SwScan *scan)
{
    g_auto(SwCloud) all = {0};
    for (guint sensor = 0; sensor < sw_sensor_rig_count(rig); sensor++) {
        SwSimulation moved = *simulation;
        SwTestMount mount = {simulation, sw_vec3_sub(rig->origins[sensor], rig->origins[0])};
        moved.path = sw_test_follow_mount;
        moved.path_data = &mount;
        moved.carrier_from_sensor = SW_QUAT_IDENTITY;
        sw_simulation_scan(sensor > 0 ? &moved : simulation, index, scan);
        for (guint i = 0; i < scan->cloud.count; i++) {
            SwPoint point = sw_cloud_get(&scan->cloud, i);
            if (rig->count > 1 && (point.x < 0) != sensor)
                continue;
            point.ring = sw_ring_of_sensor(sensor, point.ring);
            sw_cloud_append(&all, point);
            sw_cloud_set_position(
                &all, all.count - 1,
                sw_vec3_add(sw_cloud_position(&scan->cloud, i), rig->origins[sensor]));
        }
    }
    sw_cloud_copy(&scan->cloud, &all);
    scan->rig = *rig;
}

/* Ends a share of the rays early: within `reach`, and half a metre or more before their surface. */
static inline void sw_test_add_dust(SwScan *scan, double share, double reach)
{
    SwRandom random = {(guint64)scan->index + 1};
    for (guint i = 0; share > 0 && i < scan->cloud.count; i++) {
        SwVec3 ray = sw_sensor_rig_ray(&scan->rig, &scan->cloud, i);
        double stop = sw_random_uniform(&random, 0.5, reach), range = sw_vec3_norm(ray);
        if (sw_random_uniform(&random, 0, 1) >= share || stop > range - 0.5)
            continue;
        sw_cloud_set_position(&scan->cloud, i,
                              sw_vec3_add(sw_sensor_rig_origin_of(&scan->rig, &scan->cloud, i),
                                          sw_vec3_scale(ray, stop / range)));
        scan->cloud.intensity[i] = SW_TEST_DUST_INTENSITY;
    }
}
