/* One deskewed scan, as the free-space check needs it: how far its rays went, and a sample of the
 * surfaces that they met. All is in the frame of its points. */
#pragma once

#include "registration/range-image.h"

#define SW_VIEW_PROBES 500

typedef struct {
    SwVec3 position, normal;
} SwProbe;

typedef struct {
    guint8 bits[(SW_VIEW_PROBES + 7) / 8];
} SwProbeSet;

/* Zero-filled is empty. Filling it again reuses its memory. */
typedef struct {
    SwRangeImage *images; /* one for each sensor */
    guint n_images;
    SwProbe probes[SW_VIEW_PROBES];
    guint n_probes;
    SwProbeSet still; /* those that are known not to move; for the caller to set after filling */
    double scene_size;
    double reach; /* the probes' root mean square range, which a lorry alongside hardly lessens */
    double resolution; /* metres between neighbouring points, at a middling range */
    SwVec3 up;         /* the commonest normal near the sensor's own axis */
    SwVec3 gaze;       /* the mean direction of the rays: short for a sensor that sees all round */
} SwView;

void sw_view_clear(SwView *view);

/* For `count` points that were thinned to `voxel`. */
double sw_view_resolution(guint count, double scene_size, double voxel);

/* `points` were thinned to `voxel`. */
void sw_view_fill(SwView *view, const SwCloud *points, const SwSensorRig *rig, double scene_size,
                  double voxel);

/* What any of the view's sensors saw at a position. A surface outweighs free space. */
SwSight sw_view_look(const SwView *view, SwVec3 position);

/* Whether it spans less than about a quarter of the way round. */
static inline gboolean sw_view_is_narrow(const SwView *view)
{
    return sw_vec3_norm(view->gaze) > 0.8;
}

/* A rough share of the directions that both views cover, from 0 to 1. */
double sw_views_guess_overlap(const SwView *a, const SwView *b, SwQuat a_from_b);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwView, sw_view_clear)
