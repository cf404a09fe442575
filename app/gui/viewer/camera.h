/* A camera that orbits a target, with the world's z axis up. A plain value.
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
    double distance;      /* metres from the target; sets the scale in either projection */
    double azimuth, tilt; /* radians; a tilt of 0 looks straight down */
    double width, height; /* pixels */
    gboolean is_orthographic;
} SwCamera;

SwCamera sw_camera_default(void);
gboolean sw_camera_equal(const SwCamera *a, const SwCamera *b);

/* Between two views of one size and projection, turning the short way round. */
SwCamera sw_camera_interpolate(const SwCamera *a, const SwCamera *b, double share);

/* The eye looks along its -z axis, with y up. A depth is metres in front of it. */
SwPose sw_camera_world_from_eye(const SwCamera *camera);
double sw_camera_depth_of(const SwCamera *camera, SwVec3 point);

/* The metres that a pixel covers at a depth. */
double sw_camera_pixel_size(const SwCamera *camera, double depth);

/* Between a point of the world and its pixel. Projecting is FALSE for a point behind the eye. */
gboolean sw_camera_project(const SwCamera *camera, SwVec3 point, double *x, double *y);
SwVec3 sw_camera_unproject(const SwCamera *camera, double x, double y, double depth);

/* The step in the world that moves a point by so many pixels, at its own depth. */
SwVec3 sw_camera_step(const SwCamera *camera, SwVec3 point, double right, double down);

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
