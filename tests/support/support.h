/* What all tests share. */
#pragma once

#include "base/pose.h"
#include "base/random.h"

/* Call first in main(). Points the user's folders at a scratch folder that is removed at exit. */
void sw_test_init(int *argc, char ***argv);

/* A path in the test case's own scratch folder. The caller frees it. */
char *sw_test_path(const char *name);

/* A path under SCANWEAVE_TEST_DATA. If it is missing: NULL, and the test is marked as skipped. */
char *sw_test_data(const char *name);

/* For LOCPATH: a folder with the locale de_DE, which few machines have installed. If that cannot be
 * compiled: NULL, and the test is marked as skipped. The caller frees it. */
char *sw_test_locale_folder(void);

SwVec3 sw_test_random_vec3(SwRandom *random, double limit);

/* Each component of the translation and of the rotation vector stays within its limit. */
SwPose sw_test_random_pose(SwRandom *random, double metres, double radians);

#define sw_assert_pose_near(a, b, metres, radians)                                                 \
    G_STMT_START                                                                                   \
    {                                                                                              \
        SwPose miss_ = sw_pose_between(a, b);                                                      \
        g_assert_cmpfloat(sw_vec3_norm(miss_.translation), <=, metres);                            \
        g_assert_cmpfloat(sw_quat_angle(miss_.rotation), <=, radians);                             \
    }                                                                                              \
    G_STMT_END
