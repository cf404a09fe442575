#include "viewer/camera.h"

#include <cglm/cglm.h>

#define FIELD_OF_VIEW (45 * SW_DEGREE) /* from top to bottom */
#define MAX_TILT (175 * SW_DEGREE)
#define MIN_DISTANCE 0.2
#define MAX_DISTANCE 2e5

/* The clipping planes, as multiples of the distance to the target. */
#define NEAR_PLANE 0.01
#define FAR_PLANE 1e4

/* Without perspective the eye stands this many times farther back, so as to cut nothing off. */
#define SETBACK 20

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
           a->height == b->height && a->is_orthographic == b->is_orthographic;
}

SwCamera sw_camera_interpolate(const SwCamera *a, const SwCamera *b, double share)
{
    SwCamera camera = *a;
    camera.distance *= pow(b->distance / a->distance, share);
    camera.azimuth += share * remainder(b->azimuth - a->azimuth, 2 * G_PI);
    camera.tilt += share * (b->tilt - a->tilt);
    /* Most of the way is covered while far out, where it is a short way on the screen. */
    double change = b->distance - a->distance;
    if (fabs(change) > 0.01 * a->distance)
        share = (camera.distance - a->distance) / change;
    camera.target = sw_vec3_lerp(a->target, b->target, share);
    return camera;
}

static SwQuat orientation(const SwCamera *camera)
{
    return sw_quat_from_euler(camera->tilt, 0, camera->azimuth);
}

static double focal_length(const SwCamera *camera)
{
    return camera->height / (2 * tan(FIELD_OF_VIEW / 2));
}

SwPose sw_camera_world_from_eye(const SwCamera *camera)
{
    SwPose world_from_target = {camera->target, orientation(camera)};
    double back = camera->distance * (camera->is_orthographic ? SETBACK : 1);
    return (SwPose){sw_pose_apply(world_from_target, sw_vec3(0, 0, back)),
                    world_from_target.rotation};
}

static SwVec3 to_eye(const SwCamera *camera, SwVec3 point)
{
    return sw_pose_apply(sw_pose_inverse(sw_camera_world_from_eye(camera)), point);
}

double sw_camera_depth_of(const SwCamera *camera, SwVec3 point)
{
    return -to_eye(camera, point).z;
}

double sw_camera_pixel_size(const SwCamera *camera, double depth)
{
    return (camera->is_orthographic ? camera->distance : depth) / focal_length(camera);
}

gboolean sw_camera_project(const SwCamera *camera, SwVec3 point, double *x, double *y)
{
    SwVec3 in_eye = to_eye(camera, point);
    if (in_eye.z >= 0)
        return FALSE;
    double metres = sw_camera_pixel_size(camera, -in_eye.z);
    *x = camera->width / 2 + in_eye.x / metres;
    *y = camera->height / 2 - in_eye.y / metres;
    return TRUE;
}

SwVec3 sw_camera_unproject(const SwCamera *camera, double x, double y, double depth)
{
    double metres = sw_camera_pixel_size(camera, depth);
    SwVec3 in_eye = {(x - camera->width / 2) * metres, (camera->height / 2 - y) * metres, -depth};
    return sw_pose_apply(sw_camera_world_from_eye(camera), in_eye);
}

SwVec3 sw_camera_step(const SwCamera *camera, SwVec3 point, double right, double down)
{
    double metres = sw_camera_pixel_size(camera, sw_camera_depth_of(camera, point));
    return sw_quat_apply(orientation(camera), sw_vec3(right * metres, -down * metres, 0));
}

void sw_camera_clip_from_model(const SwCamera *camera, SwPose eye_from_model, double unit,
                               mat4 clip_from_model)
{
    double near = NEAR_PLANE * camera->distance;
    if (camera->is_orthographic) {
        double half = sw_camera_pixel_size(camera, 0) / 2;
        glm_ortho(-half * camera->width, half * camera->width, -half * camera->height,
                  half * camera->height, near, 2 * SETBACK * camera->distance, clip_from_model);
    } else {
        glm_perspective(FIELD_OF_VIEW, camera->width / camera->height, near,
                        FAR_PLANE * camera->distance, clip_from_model);
    }
    SwVec3 t = eye_from_model.translation;
    SwQuat q = eye_from_model.rotation;
    glm_translate(clip_from_model, (vec3){t.x, t.y, t.z});
    versor rotation = {q.x, q.y, q.z, q.w};
    glm_quat_rotate(clip_from_model, rotation, clip_from_model);
    glm_scale_uni(clip_from_model, unit);
}

/* How far a point lies outside the pair of side planes that are `pixels` apart. */
static double beyond_sides(const SwCamera *camera, double offset, double depth, double pixels)
{
    double slope = camera->is_orthographic ? 0 : pixels / (2 * focal_length(camera));
    return (fabs(offset) - sw_camera_pixel_size(camera, depth) * pixels / 2) / hypot(1, slope);
}

double sw_camera_apparent_radius(const SwCamera *camera, SwSphere sphere)
{
    double depth = -sphere.centre.z;
    if (depth < -sphere.radius ||
        beyond_sides(camera, sphere.centre.x, depth, camera->width) > sphere.radius ||
        beyond_sides(camera, sphere.centre.y, depth, camera->height) > sphere.radius)
        return 0;
    return sphere.radius /
           sw_camera_pixel_size(camera, fmax(sw_vec3_norm(sphere.centre), sphere.radius));
}

void sw_camera_orbit(SwCamera *camera, SwVec3 anchor, double azimuth, double tilt)
{
    SwVec3 offset =
        sw_quat_apply(sw_quat_inverse(orientation(camera)), sw_vec3_sub(camera->target, anchor));
    camera->azimuth += azimuth;
    camera->tilt = CLAMP(camera->tilt + tilt, 0, MAX_TILT);
    camera->target = sw_vec3_add(anchor, sw_quat_apply(orientation(camera), offset));
}

/* The target takes the anchor's depth, so that the clipping planes follow what is looked at. */
void sw_camera_zoom(SwCamera *camera, SwVec3 anchor, double factor)
{
    double depth = fmax(sw_camera_depth_of(camera, anchor), MIN_DISTANCE);
    SwVec3 abreast = sw_camera_unproject(camera, camera->width / 2, camera->height / 2, depth);
    double before = camera->is_orthographic ? camera->distance : depth;
    camera->distance = CLAMP(before * factor, MIN_DISTANCE, MAX_DISTANCE);
    camera->target = sw_vec3_lerp(anchor, abreast, camera->distance / before);
}

void sw_camera_pan(SwCamera *camera, SwVec3 anchor, double right, double down)
{
    camera->target = sw_vec3_sub(camera->target, sw_camera_step(camera, anchor, right, down));
}

void sw_camera_fit(SwCamera *camera, SwSphere sphere)
{
    double half_angle = atan(fmin(camera->width, camera->height) / (2 * focal_length(camera)));
    camera->target = sphere.centre;
    camera->distance = CLAMP(sphere.radius / sin(half_angle), MIN_DISTANCE, MAX_DISTANCE);
}
