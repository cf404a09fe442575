#include "registration/kernels/kernels.h"

static gpointer detect(gpointer unused)
{
    static const SwKernels *available[4] = {&sw_kernels_1};
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2"))
        available[1] = &sw_kernels_8;
    if (available[1] && __builtin_cpu_supports("avx512f"))
        available[2] = &sw_kernels_16;
#endif
    return available;
}

const SwKernels *const *sw_kernels_available(void)
{
    static GOnce once = G_ONCE_INIT;
    return g_once(&once, detect, NULL);
}

const SwKernels *sw_kernels(void)
{
    const SwKernels *const *kernels = sw_kernels_available();
    while (kernels[1])
        kernels++;
    return *kernels;
}

SwSegment sw_segment(SwPose start, SwPose finish, double begin, double end)
{
    SwVec3 at = start.translation, move = sw_vec3_sub(finish.translation, at);
    SwVec3 turn = sw_quat_log(sw_quat_multiply(sw_quat_inverse(start.rotation), finish.rotation));
    SwSegment segment = {.translation = {at.x, at.y, at.z},
                         .turn = {turn.x, turn.y, turn.z},
                         .move = {move.x, move.y, move.z},
                         .begin = begin,
                         .rate = end > begin ? 1 / (end - begin) : 0};
    SwMat3 rotation = sw_quat_to_mat3(start.rotation);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            segment.rotation[i][j] = (float)rotation.m[i][j];
    return segment;
}

void sw_segment_sums_add_rigid(const SwSegmentSums *sums, SwInformation *rigid)
{
    for (int i = 0; i < 6; i++)
        for (int j = 0; j < 6; j++)
            rigid->m[i][j] +=
                sums->hessian[0][i][j] + 2 * sums->hessian[1][i][j] + sums->hessian[2][i][j];
}
