#include "registration/view.h"

#define CANDIDATES 1600
#define SAMPLES 800
#define FARTHEST_FAVOUR 2 /* scene sizes */
#define LEVEL 0.9         /* the least cosine between the normal of level ground and the vertical */
#define LEVEL_PROBES 80

/* The resolution of a sparse scan, in scene sizes over the root of its number of points. */
#define SPARSE_SPACING 1.3

/* In resolutions: how far a point may lie from a surface that it belongs to, across and along the
 * ray. A small error of the rotation adds to the latter with the range. */
#define RADIUS 0.5
#define MARGIN 0.7
#define MARGIN_PER_METRE 0.006

void sw_view_clear(SwView *view)
{
    g_clear_pointer(&view->images, g_free);
    view->n_images = view->n_probes = 0;
}

static guint candidate(const SwCloud *points, guint i, guint count)
{
    return (guint)((guint64)i * MIN(points->count, SW_RANGE_IMAGE_MAX_POINTS) / count);
}

/* Far points are favoured, since each stands for more surface, and in a corridor they alone face
 * the way. Returns how many there are. */
static guint sample_surfaces(SwView *view, const SwCloud *points, const SwSensorRig *rig,
                             SwProbe samples[SAMPLES])
{
    guint count = MIN(points->count, CANDIDATES), n_samples = 0;
    float weights[CANDIDATES];
    double total = 0;
    for (guint i = 0; i < count; i++) {
        double range = sw_vec3_norm(sw_sensor_rig_ray(rig, points, candidate(points, i, count)));
        weights[i] = (float)MIN(range, FARTHEST_FAVOUR * view->scene_size);
        total += weights[i];
    }

    double stride = total / SAMPLES, owed = stride / 2;
    for (guint i = 0; i < count && n_samples < SAMPLES; i++) {
        owed += weights[i];
        if (owed < stride)
            continue;
        owed = MIN(owed - stride, stride);
        guint index = candidate(points, i, count);
        SwProbe *probe = &samples[n_samples];
        probe->position = sw_cloud_position(points, index);
        n_samples +=
            sw_range_image_normal(&view->images[sw_sensor_rig_sensor_of(rig, points, index)],
                                  points, probe->position, view->resolution, &probe->normal);
    }
    return n_samples;
}

static SwVec3 find_vertical(const SwProbe *samples, guint count)
{
    static const double cones[] = {55, 30, 15, 10}; /* degrees */
    SwVec3 up = {0, 0, 1};
    for (guint pass = 0; pass < G_N_ELEMENTS(cones); pass++) {
        SwVec3 sum = up;
        double least = cos(cones[pass] * SW_DEGREE);
        for (guint i = 0; i < count; i++) {
            double cosine = sw_vec3_dot(samples[i].normal, up);
            double weight = fabs(cosine) > least ? copysign(1, cosine) : 0;
            sum = sw_vec3_add(sum, sw_vec3_scale(samples[i].normal, weight));
        }
        up = sw_vec3_normalize(sum);
    }
    return up;
}

/* In the open most samples lie on the ground, of which a few say as much as all. */
static void keep_probes(SwView *view, const SwProbe *samples, guint count)
{
    guint totals[2] = {0}, wanted[2], owed[2] = {0};
    for (guint i = 0; i < count; i++)
        totals[fabs(sw_vec3_dot(samples[i].normal, view->up)) > LEVEL]++;
    wanted[TRUE] = MIN(totals[TRUE], LEVEL_PROBES);
    wanted[FALSE] = MIN(totals[FALSE], SW_VIEW_PROBES - wanted[TRUE]);

    SwVec3 gaze = {0};
    double squares = 0;
    view->n_probes = 0;
    for (guint i = 0; i < count; i++) {
        gboolean is_level = fabs(sw_vec3_dot(samples[i].normal, view->up)) > LEVEL;
        owed[is_level] += wanted[is_level];
        if (owed[is_level] < totals[is_level])
            continue;
        owed[is_level] -= totals[is_level];
        view->probes[view->n_probes++] = samples[i];
        gaze = sw_vec3_add(gaze, sw_vec3_normalize(samples[i].position));
        squares += sw_vec3_dot(samples[i].position, samples[i].position);
    }
    view->reach = MAX(sqrt(squares / MAX(view->n_probes, 1)), view->scene_size);
    view->gaze = sw_vec3_scale(gaze, 1.0 / MAX(view->n_probes, 1));
}

double sw_view_resolution(guint count, double scene_size, double voxel)
{
    return MAX(voxel, SPARSE_SPACING * scene_size / sqrt(MAX(count, 1)));
}

void sw_view_fill(SwView *view, const SwCloud *points, const SwSensorRig *rig, double scene_size,
                  double voxel)
{
    if (view->n_images != sw_sensor_rig_count(rig)) {
        sw_view_clear(view);
        view->n_images = sw_sensor_rig_count(rig);
        view->images = g_new0(SwRangeImage, view->n_images);
    }
    for (guint sensor = 0; sensor < view->n_images; sensor++)
        sw_range_image_fill(&view->images[sensor], points, rig, sensor);
    view->still = (SwProbeSet){0};
    view->scene_size = scene_size;
    view->resolution = sw_view_resolution(points->count, scene_size, voxel);
    SwProbe samples[SAMPLES];
    guint count = sample_surfaces(view, points, rig, samples);
    view->up = find_vertical(samples, count);
    keep_probes(view, samples, count);
}

SwSight sw_view_look(const SwView *view, SwVec3 position)
{
    double margin = MARGIN * view->resolution + MARGIN_PER_METRE * sw_vec3_norm(position);
    SwSight sight = SW_SIGHT_NONE;
    for (guint i = 0; i < view->n_images && sight != SW_SIGHT_SURFACE; i++) {
        SwSight own =
            sw_range_image_look(&view->images[i], position, RADIUS * view->resolution, margin);
        sight = own == SW_SIGHT_NONE ? sight : own;
    }
    return sight;
}

/* The rays scatter about their mean by the root of one less its square. */
double sw_views_guess_overlap(const SwView *a, const SwView *b, SwQuat a_from_b)
{
    double apart = sw_vec3_distance(a->gaze, sw_quat_apply(a_from_b, b->gaze));
    double scatter = sqrt(MAX(1 - sw_vec3_dot(a->gaze, a->gaze), 1e-4));
    return MAX(1 - apart / (2.5 * scatter), 0);
}
