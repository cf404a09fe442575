#include "base/cloud.h"

SwCloud *sw_cloud_new(void)
{
    return g_new0(SwCloud, 1);
}

void sw_cloud_free(SwCloud *cloud)
{
    if (cloud)
        sw_cloud_clear(cloud);
    g_free(cloud);
}

void sw_cloud_clear(SwCloud *cloud)
{
    g_free(cloud->x);
    g_free(cloud->y);
    g_free(cloud->z);
    g_free(cloud->intensity);
    g_free(cloud->time);
    g_free(cloud->ring);
    *cloud = (SwCloud){0};
}

void sw_cloud_reserve(SwCloud *cloud, guint capacity)
{
    if (capacity <= cloud->capacity)
        return;
    cloud->capacity = MAX(capacity, cloud->capacity + cloud->capacity / 2 + 64);
    gsize room = (gsize)cloud->capacity + SW_CLOUD_PADDING;
    cloud->x = g_renew(float, cloud->x, room);
    cloud->y = g_renew(float, cloud->y, room);
    cloud->z = g_renew(float, cloud->z, room);
    cloud->intensity = g_renew(float, cloud->intensity, room);
    cloud->time = g_renew(float, cloud->time, room);
    cloud->ring = g_renew(guint16, cloud->ring, room);
}

void sw_cloud_copy(SwCloud *cloud, const SwCloud *source)
{
    cloud->count = 0;
    sw_cloud_append_all(cloud, source);
}

void sw_cloud_append_all(SwCloud *cloud, const SwCloud *source)
{
    if (source->count == 0)
        return;
    guint at = cloud->count;
    sw_cloud_reserve(cloud, at + source->count);
    cloud->count += source->count;
    memcpy(cloud->x + at, source->x, source->count * sizeof(float));
    memcpy(cloud->y + at, source->y, source->count * sizeof(float));
    memcpy(cloud->z + at, source->z, source->count * sizeof(float));
    memcpy(cloud->intensity + at, source->intensity, source->count * sizeof(float));
    memcpy(cloud->time + at, source->time, source->count * sizeof(float));
    memcpy(cloud->ring + at, source->ring, source->count * sizeof(guint16));
}

void sw_cloud_append_some(SwCloud *cloud, const SwCloud *source, const guint *indices, guint count)
{
    sw_cloud_reserve(cloud, cloud->count + count);
    SwCloud to = *cloud, from = *source; /* copies, which stay in registers */
    for (guint i = 0; i < count; i++)
        sw_cloud_set(&to, to.count + i, sw_cloud_get(&from, indices[i]));
    cloud->count += count;
}

void sw_cloud_append_moved(SwCloud *cloud, const SwCloud *source, SwPose cloud_from_source)
{
    SwMat3 rotation = sw_quat_to_mat3(cloud_from_source.rotation);
    sw_cloud_reserve(cloud, cloud->count + source->count);
    for (guint i = 0; i < source->count; i++) {
        SwVec3 turned = sw_mat3_apply(rotation, sw_cloud_position(source, i));
        sw_cloud_set(cloud, cloud->count + i, sw_cloud_get(source, i));
        sw_cloud_set_position(cloud, cloud->count + i,
                              sw_vec3_add(turned, cloud_from_source.translation));
    }
    cloud->count += source->count;
}
