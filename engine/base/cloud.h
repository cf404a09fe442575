/* A growable point cloud, one array per channel, in metres in a frame near its points. */
#pragma once

#include "base/pose.h"

/* Every channel has room for this many values past `capacity`, so that vector code may read and
 * write whole registers at the end. */
#define SW_CLOUD_PADDING 16

/* Zero-filled is empty. All channels always exist; one that the source lacks holds zeros. */
typedef struct {
    float *x, *y, *z;
    float *intensity; /* on the source's own scale */
    float *time;      /* seconds after the stamp of the scan or keyframe; may be negative */
    guint16 *ring;    /* the beam, counted from the lowest; see sensor-rig.h for several sensors */
    guint count, capacity;
} SwCloud;

typedef struct {
    float x, y, z, intensity, time;
    guint16 ring;
} SwPoint;

SwCloud *sw_cloud_new(void);
void sw_cloud_free(SwCloud *cloud);

/* Releases the channels of a cloud that is embedded or on the stack. */
void sw_cloud_clear(SwCloud *cloud);

/* Makes room for at least `capacity` points in all, keeping those present. */
void sw_cloud_reserve(SwCloud *cloud, guint capacity);

/* Replaces the points by those of `source`. */
void sw_cloud_copy(SwCloud *cloud, const SwCloud *source);

void sw_cloud_append_all(SwCloud *cloud, const SwCloud *source);

/* Appends the points of `source` that `indices` name. */
void sw_cloud_append_some(SwCloud *cloud, const SwCloud *source, const guint *indices, guint count);

/* Appends every point of `source`, moved by a pose. */
void sw_cloud_append_moved(SwCloud *cloud, const SwCloud *source, SwPose cloud_from_source);

static inline SwPoint sw_cloud_get(const SwCloud *cloud, guint i)
{
    return (SwPoint){cloud->x[i],         cloud->y[i],    cloud->z[i],
                     cloud->intensity[i], cloud->time[i], cloud->ring[i]};
}

static inline void sw_cloud_set(SwCloud *cloud, guint i, SwPoint point)
{
    cloud->x[i] = point.x;
    cloud->y[i] = point.y;
    cloud->z[i] = point.z;
    cloud->intensity[i] = point.intensity;
    cloud->time[i] = point.time;
    cloud->ring[i] = point.ring;
}

static inline void sw_cloud_append(SwCloud *cloud, SwPoint point)
{
    if (G_UNLIKELY(cloud->count == cloud->capacity))
        sw_cloud_reserve(cloud, cloud->count + 1);
    sw_cloud_set(cloud, cloud->count++, point);
}

static inline SwVec3 sw_cloud_position(const SwCloud *cloud, guint i)
{
    return (SwVec3){cloud->x[i], cloud->y[i], cloud->z[i]};
}

static inline void sw_cloud_set_position(SwCloud *cloud, guint i, SwVec3 position)
{
    cloud->x[i] = (float)position.x;
    cloud->y[i] = (float)position.y;
    cloud->z[i] = (float)position.z;
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwCloud, sw_cloud_free)
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwCloud, sw_cloud_clear)
