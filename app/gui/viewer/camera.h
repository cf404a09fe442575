/* A perspective camera that orbits a target, with the map's z axis up. A plain value.
 *
 * Everything is composed in double and relative to the eye before it becomes a float matrix, so a
 * map far from its origin is as steady as one near it. Pixels count from the top left corner. */
#pragma once

#include "base/pose.h"

#include <cglm/types.h>

typedef struct {
    SwVec3 centre;
    double radius;
} SwSphere;

typedef struct {
    SwVec3 target;
    double distance;      /* metres from the eye to the target */
    double azimuth, tilt; /* radians; a tilt of 0 looks straight down */
    double width, height; /* pixels */
} SwCamera;

SwCamera sw_camera_default(void);
gboolean sw_camera_equal(const SwCamera *a, const SwCamera *b);

/* The eye looks along its -z axis, with y up. */
SwPose sw_camera_map_from_eye(const SwCamera *camera);

/* The pixels that a metre covers at a depth of one metre. */
double sw_camera_focal_length(const SwCamera *camera);

/* The point of the map that shows at a pixel, `depth` metres in front of the eye. */
SwVec3 sw_camera_unproject(const SwCamera *camera, double x, double y, double depth);

/* For a model whose coordinates count steps of `unit` metres. */
void sw_camera_clip_from_model(const SwCamera *camera, SwPose eye_from_model, double unit,
                               mat4 clip_from_model);

/* The radius in pixels of a sphere given in the eye's frame, or 0 if none of it shows. */
double sw_camera_apparent_radius(const SwCamera *camera, SwSphere sphere);

/* Each of these leaves `anchor` at the pixel where it was, or moves it by the pixels given. */
void sw_camera_orbit(SwCamera *camera, SwVec3 anchor, double azimuth, double tilt);
void sw_camera_zoom(SwCamera *camera, SwVec3 anchor, double factor);
void sw_camera_pan(SwCamera *camera, SwVec3 anchor, double right, double down);

/* Keeps the direction of view, and comes as near as shows the whole sphere. */
void sw_camera_fit(SwCamera *camera, SwSphere sphere);
