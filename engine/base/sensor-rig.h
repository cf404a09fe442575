/* Where the sensors are in a cloud's frame, and which of them saw a point.
 *
 * A cloud in a vehicle's frame stays there. Whatever reasons about rays or ranges asks the rig. */
#pragma once

#include "base/cloud.h"

/* Where a rig has several sensors, the top bits of a point's `ring` number the one that saw it. So
 * the number follows the point through every copy, and costs one sensor nothing. */
#define SW_RING_BITS 13
#define SW_MAX_SENSORS (1 << (16 - SW_RING_BITS))

/* Zero-filled is one sensor at the frame's origin. */
typedef struct {
    guint count; /* 0 counts as 1 */
    SwVec3 origins[SW_MAX_SENSORS];
} SwSensorRig;

static inline guint sw_sensor_rig_count(const SwSensorRig *rig)
{
    return MAX(rig->count, 1);
}

/* Whether it is one sensor at the frame's origin. */
static inline gboolean sw_sensor_rig_is_plain(const SwSensorRig *rig)
{
    return rig->count <= 1 && sw_vec3_dot(rig->origins[0], rig->origins[0]) == 0;
}

/* The `ring` of a point that this beam of this sensor saw. */
static inline guint16 sw_ring_of_sensor(guint sensor, guint beam)
{
    return (guint16)(sensor << SW_RING_BITS | (beam & ((1U << SW_RING_BITS) - 1)));
}

/* Which sensor saw point `i`. */
static inline guint sw_sensor_rig_sensor_of(const SwSensorRig *rig, const SwCloud *cloud, guint i)
{
    return rig->count > 1 ? MIN((guint)cloud->ring[i] >> SW_RING_BITS, rig->count - 1) : 0;
}

/* Where the ray to point `i` began. */
static inline SwVec3 sw_sensor_rig_origin_of(const SwSensorRig *rig, const SwCloud *cloud, guint i)
{
    return rig->origins[sw_sensor_rig_sensor_of(rig, cloud, i)];
}

/* From its sensor to point `i`, for a cloud that is in the rig's frame. */
static inline SwVec3 sw_sensor_rig_ray(const SwSensorRig *rig, const SwCloud *cloud, guint i)
{
    return sw_vec3_sub(sw_cloud_position(cloud, i), sw_sensor_rig_origin_of(rig, cloud, i));
}
