#include "mapper/splice.h"
#include "support/support.h"

/* The sensor's true pose at a scan, of which there is one a second. */
static SwPose truth_at(gint64 scan)
{
    return (SwPose){{(double)scan, 0, 0}, sw_quat_from_euler(0, 0, 0.1 * (double)scan)};
}

/* Each scan sees one point: a lamp that stands beside it. */
static SwVec3 lamp_of(gint64 scan)
{
    return sw_vec3((double)scan, 5, 2);
}

static SwKeyframe *replay(SwPose drift, gint64 first, gint64 last)
{
    SwKeyframe *keyframe = sw_keyframe_new();
    keyframe->time = (double)first;
    keyframe->odometry_from_keyframe = sw_pose_compose(drift, truth_at(first));
    keyframe->cloud = sw_cloud_new();
    for (gint64 scan = first; scan <= last; scan++) {
        SwSweep sweep = {scan, (double)scan, .n_knots = 1,
                         .knots = {sw_pose_between(truth_at(first), truth_at(scan))}};
        g_array_append_val(keyframe->sweeps, sweep);
        SwVec3 lamp = sw_pose_apply(sw_pose_inverse(truth_at(first)), lamp_of(scan));
        sw_cloud_append(keyframe->cloud, (SwPoint){lamp.x, lamp.y, lamp.z, 0, scan - first});
    }
    return keyframe;
}

static void assert_holds(const SwKeyframe *keyframe, int id, gint64 first, guint count)
{
    g_assert_cmpint(keyframe->id, ==, id);
    g_assert_cmpfloat(keyframe->time, ==, first);
    g_assert_cmpuint(keyframe->sweeps->len, ==, count);
    g_assert_cmpuint(keyframe->cloud->count, ==, count);
    SwPose pose = keyframe->odometry_from_keyframe;
    for (guint i = 0; i < count; i++) {
        const SwSweep *sweep = &g_array_index(keyframe->sweeps, SwSweep, i);
        sw_assert_pose_near(sw_pose_compose(pose, sweep->knots[0]), truth_at(first + i), 1e-6,
                            1e-6);
        SwVec3 lamp = sw_pose_apply(pose, sw_cloud_position(keyframe->cloud, i));
        g_assert_cmpfloat(sw_vec3_distance(lamp, lamp_of(first + i)), <, 1e-5);
        g_assert_cmpfloat(keyframe->cloud->time[i], ==, i);
    }
}

/* The recording ends with a keyframe of scans 4 to 7, and the run has drifted another way.
 * Keyframe 1 is of another recording. */
static void test_other_keyframes(void)
{
    SwSplice splice = {2, 4, 7, truth_at(4), SW_POSE_IDENTITY, 2, 0};
    SwPose drift = {{3, -2, 1}, sw_quat_from_euler(0.1, 0.2, 0.3)};
    g_autoptr(SwKeyframe) stored = replay(drift, 0, 5);
    g_autoptr(SwKeyframe) straddling = replay(drift, 6, 10);
    g_autoptr(SwKeyframe) fresh = replay(drift, 11, 14);

    g_assert_false(sw_splice_fit(&splice, stored));
    g_assert_true(sw_splice_fit(&splice, straddling));
    assert_holds(straddling, 2, 8, 3);
    g_assert_true(sw_splice_fit(&splice, fresh));
    assert_holds(fresh, 3, 11, 4);
    g_assert_cmpint(straddling->predecessor, ==, 0);
    g_assert_cmpint(fresh->predecessor, ==, 2);
    g_assert_cmpint(fresh->recording, ==, 2);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/splice/other-keyframes", test_other_keyframes);
    return g_test_run();
}
