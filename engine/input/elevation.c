#include "input/elevation.h"

#include "input/quad.h"

#include <math.h>

/* A point straight above has no azimuth, and keeps x and y at zero. */
#define SHORTEST_REACH 1e-12F

void sw_cloud_raise_beams(SwCloud *cloud, double degrees)
{
    const float cosine = (float)cos(degrees * G_PI / 180), sine = (float)sin(degrees * G_PI / 180);
    const SwCloud points = *cloud;
    for (guint i = 0; i < points.count; i += SW_QUAD) {
        SwQuad x = sw_quad_load(points.x + i), y = sw_quad_load(points.y + i);
        SwQuad z = sw_quad_load(points.z + i), reach = x * x + y * y;
        for (int lane = 0; lane < SW_QUAD; lane++)
            reach[lane] = sqrtf(reach[lane]);
        SwQuad scale = cosine - sine * z / (reach + SHORTEST_REACH);
        sw_quad_store(points.x + i, x * scale);
        sw_quad_store(points.y + i, y * scale);
        sw_quad_store(points.z + i, cosine * z + sine * reach);
    }
}

static void shift_by_origins(SwScan *scan, double sign)
{
    if (sw_sensor_rig_is_plain(&scan->rig))
        return;
    for (guint i = 0; i < scan->cloud.count; i++) {
        SwVec3 shift = sw_vec3_scale(sw_sensor_rig_origin_of(&scan->rig, &scan->cloud, i), sign);
        sw_cloud_set_position(&scan->cloud, i,
                              sw_vec3_add(sw_cloud_position(&scan->cloud, i), shift));
    }
}

void sw_scan_raise_beams(SwScan *scan, double degrees)
{
    shift_by_origins(scan, -1);
    sw_cloud_raise_beams(&scan->cloud, degrees);
    shift_by_origins(scan, 1);
}
