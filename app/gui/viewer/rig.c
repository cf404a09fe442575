#include "viewer/rig.h"

#define FLIGHT_MILLISECONDS 450

/* The camera follows a growing map in steps of this share, so that it fills in between them. */
#define FIT_TOLERANCE 0.15

static void on_flight(double share, gpointer data)
{
    SwRig *rig = data;
    SwCamera now = sw_camera_interpolate(&rig->start, &rig->goal, share);
    rig->camera.target = now.target;
    rig->camera.distance = now.distance;
    rig->camera.azimuth = now.azimuth;
    rig->camera.tilt = now.tilt;
    gtk_gl_area_queue_render(rig->view);
}

void sw_rig_init(SwRig *rig, GtkGLArea *view)
{
    *rig = (SwRig){.camera = sw_camera_default(), .view = view, .is_fitting = TRUE};
    rig->flight = adw_timed_animation_new(GTK_WIDGET(view), 0, 1, FLIGHT_MILLISECONDS,
                                          adw_callback_animation_target_new(on_flight, rig, NULL));
    adw_timed_animation_set_easing(ADW_TIMED_ANIMATION(rig->flight), ADW_EASE_IN_OUT_SINE);
}

void sw_rig_clear(SwRig *rig)
{
    g_clear_object(&rig->flight);
}

static gboolean is_flying(const SwRig *rig)
{
    return adw_animation_get_state(rig->flight) == ADW_ANIMATION_PLAYING;
}

void sw_rig_jump(SwRig *rig, const SwCamera *camera)
{
    adw_animation_pause(rig->flight);
    rig->camera = *camera;
    rig->is_fitting = FALSE;
    gtk_gl_area_queue_render(rig->view);
}

void sw_rig_fly(SwRig *rig, const SwCamera *camera)
{
    rig->start = rig->camera;
    rig->goal = *camera;
    rig->is_fitting = FALSE;
    adw_animation_play(rig->flight);
}

SwCamera sw_rig_get_goal(const SwRig *rig)
{
    return is_flying(rig) ? rig->goal : rig->camera;
}

void sw_rig_fit(SwRig *rig, SwSphere extent, double azimuth, double tilt)
{
    SwCamera goal = rig->camera;
    goal.azimuth = azimuth;
    goal.tilt = tilt;
    if (extent.radius > 0)
        sw_camera_fit(&goal, extent);
    sw_rig_fly(rig, &goal);
    rig->is_fitting = TRUE;
    rig->fitted = extent;
}

void sw_rig_keep_in_sight(SwRig *rig, SwSphere extent)
{
    if (!rig->is_fitting || is_flying(rig) || extent.radius == 0)
        return;
    double change = sw_vec3_distance(extent.centre, rig->fitted.centre) +
                    fabs(extent.radius - rig->fitted.radius);
    if (change > FIT_TOLERANCE * extent.radius)
        rig->fitted = extent;
    sw_camera_fit(&rig->camera, rig->fitted);
}

void sw_rig_carry(SwRig *rig, SwPose new_from_old)
{
    if (is_flying(rig))
        adw_animation_skip(rig->flight);
    rig->camera.target = sw_pose_apply(new_from_old, rig->camera.target);
    rig->camera.azimuth += 2 * atan2(new_from_old.rotation.z, new_from_old.rotation.w);
    rig->fitted.centre = sw_pose_apply(new_from_old, rig->fitted.centre);
}
