/* The stored points that refining fits, and those that it holds out to judge the result. Which are
 * which depends on their places in the cloud alone. */
#pragma once

#include "refinement/correction.h"
#include "refinement/job.h"

typedef struct {
    float position[3];
    float lift[3]; /* as sw_beam_lift() */
} SwSurfaceSample;

static inline SwVec3 sw_vec3_from_floats(const float v[3])
{
    return sw_vec3(v[0], v[1], v[2]);
}

/* Appends some thousands of a keyframe's points, corrected and moved to another frame. */
gboolean sw_samples_draw(const SwRefinementJob *job, int keyframe, const SwCorrection *correction,
                         SwPose frame_from_keyframe, GArray *samples, GError **error);

/* Others, as they are stored. The caller frees them. */
SwCloud *sw_samples_hold_out(const SwRefinementJob *job, int keyframe, GError **error);
