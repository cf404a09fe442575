#include "odometry/tracker/first-step.h"

#define REACH 16        /* voxels of the scan: 4 m in the open */
#define FIRM_SUPPORT 25 /* points on surfaces, in the weakest direction */

SwFirstStep sw_first_step_find(SwSearch *search, SwSurfelMap *map, const SwPreparedScan *first,
                               const SwPreparedScan *second)
{
    const SwSweep still = {.n_knots = 1, .knots = {SW_POSE_IDENTITY}};
    double reach = REACH * first->voxel;
    sw_surfel_map_reset(map);
    sw_surfel_map_insert(map, &first->thinned, &still, first->voxel);
    sw_search_aim(search, map, &second->features[SW_FEATURE_PICKED], &still,
                  (SwGuess){SW_POSE_IDENTITY, reach, 0.3});
    SwFound near = sw_search_descend(search, SW_POSE_IDENTITY, SW_MATCH_FINE);
    SwFound best = sw_search_around(search, reach, 1, near);

    SwFirstStep step = {best.map_from_sensor, near.map_from_sensor,
                        best.fit.support >= FIRM_SUPPORT, near.fit.across};
    SwVec3 across = sw_vec3_normalize(sw_vec3_cross(sw_vec3(0, 0, 1), step.weakest));
    SwVec3 up = sw_vec3_cross(step.weakest, across);
    step.still.translation = sw_vec3_scale(up, sw_vec3_dot(up, step.still.translation));
    return step;
}
