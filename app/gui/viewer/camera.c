#include "viewer/camera.h"

#include <cglm/cglm.h>

#define FIELD_OF_VIEW (45 * SW_DEGREE) /* from top to bottom */
#define MAX_TILT (175 * SW_DEGREE)
#define MIN_DISTANCE 0.2
#define MAX_DISTANCE 2e5

/* The clipping planes, as multiples of the distance to the target. */
#define NEAR_PLANE 0.01
#define FAR_PLANE 1e4

SwCamera sw_camera_default(void)
{
    return (SwCamera){.distance = 50,
                      .azimuth = -30 * SW_DEGREE,
                      .tilt = 48 * SW_DEGREE,
                      .width = 1,
                      .height = 1};
}

gboolean sw_camera_equal(const SwCamera *a, const SwCamera *b)
{
    return sw_vec3_distance(a->target, b->target) == 0 && a->distance == b->distance &&
           a->azimuth == b->azimuth && a->tilt == b->tilt && a->width == b->width &&
           a->height == b->height;
}

static SwQuat orientation(const SwCamera *camera)
{
    return sw_quat_from_euler(camera->tilt, 0, camera->azimuth);
}

SwPose sw_camera_map_from_eye(const SwCamera *camera)
{
    SwPose map_from_target = {camera->target, orientation(camera)};
    return (SwPose){sw_pose_apply(map_from_target, sw_vec3(0, 0, camera->distance)),
                    map_from_target.rotation};
}

double sw_camera_focal_length(const SwCamera *camera)
{
    return camera->height / (2 * tan(FIELD_OF_VIEW / 2));
}

SwVec3 sw_camera_unproject(const SwCamera *camera, double x, double y, double depth)
{
    double metres = depth / sw_camera_focal_length(camera);
    SwVec3 in_eye = {(x - camera->width / 2) * metres, (camera->height / 2 - y) * metres, -depth};
    return sw_pose_apply(sw_camera_map_from_eye(camera), in_eye);
}

void sw_camera_clip_from_model(const SwCamera *camera, SwPose eye_from_model, double unit,
                               mat4 clip_from_model)
{
    SwVec3 t = eye_from_model.translation;
    SwQuat q = eye_from_model.rotation;
    glm_perspective(FIELD_OF_VIEW, camera->width / camera->height, NEAR_PLANE * camera->distance,
                    FAR_PLANE * camera->distance, clip_from_model);
    glm_translate(clip_from_model, (vec3){t.x, t.y, t.z});
    versor rotation = {q.x, q.y, q.z, q.w};
    glm_quat_rotate(clip_from_model, rotation, clip_from_model);
    glm_scale_uni(clip_from_model, unit);
}

/* How far a point lies outside the pair of side planes that open by `slope`. */
static double beyond_sides(double offset, double depth, double slope)
{
    return (fabs(offset) - slope * depth) / sqrt(1 + slope * slope);
}

double sw_camera_apparent_radius(const SwCamera *camera, SwSphere sphere)
{
    double focal = sw_camera_focal_length(camera);
    double depth = -sphere.centre.z;
    if (depth < -sphere.radius ||
        beyond_sides(sphere.centre.x, depth, camera->width / (2 * focal)) > sphere.radius ||
        beyond_sides(sphere.centre.y, depth, camera->height / (2 * focal)) > sphere.radius)
        return 0;
    return focal * sphere.radius / fmax(sw_vec3_norm(sphere.centre), sphere.radius);
}

void sw_camera_orbit(SwCamera *camera, SwVec3 anchor, double azimuth, double tilt)
{
    SwVec3 offset =
        sw_quat_apply(sw_quat_inverse(orientation(camera)), sw_vec3_sub(camera->target, anchor));
    camera->azimuth += azimuth;
    camera->tilt = CLAMP(camera->tilt + tilt, 0, MAX_TILT);
    camera->target = sw_vec3_add(anchor, sw_quat_apply(orientation(camera), offset));
}

static double depth_of(const SwCamera *camera, SwVec3 point)
{
    return -sw_pose_apply(sw_pose_inverse(sw_camera_map_from_eye(camera)), point).z;
}

/* The target takes the anchor's depth, so that the clipping planes follow what is looked at. */
void sw_camera_zoom(SwCamera *camera, SwVec3 anchor, double factor)
{
    double depth = fmax(depth_of(camera, anchor), MIN_DISTANCE);
    SwVec3 abreast = sw_camera_unproject(camera, camera->width / 2, camera->height / 2, depth);
    camera->distance = CLAMP(depth * factor, MIN_DISTANCE, MAX_DISTANCE);
    camera->target = sw_vec3_lerp(anchor, abreast, camera->distance / depth);
}

void sw_camera_pan(SwCamera *camera, SwVec3 anchor, double right, double down)
{
    double metres = depth_of(camera, anchor) / sw_camera_focal_length(camera);
    SwVec3 step = sw_quat_apply(orientation(camera), sw_vec3(-right * metres, down * metres, 0));
    camera->target = sw_vec3_add(camera->target, step);
}

void sw_camera_fit(SwCamera *camera, SwSphere sphere)
{
    double half_angle =
        atan(fmin(camera->width, camera->height) / (2 * sw_camera_focal_length(camera)));
    camera->target = sphere.centre;
    camera->distance = CLAMP(sphere.radius / sin(half_angle), MIN_DISTANCE, MAX_DISTANCE);
}
