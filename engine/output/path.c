#include "output/path.h"

static void append_line(GString *text, const double *numbers, int count, int first_fine)
{
    for (int i = 0; i < count; i++) {
        char digits[G_ASCII_DTOSTR_BUF_SIZE];
        const char *format = i < first_fine ? "%.6f" : "%.9f";
        g_string_append(text, g_ascii_formatd(digits, sizeof digits, format, numbers[i]));
        g_string_append_c(text, i + 1 < count ? ' ' : '\n');
    }
}

void sw_path_append_tum(GString *text, const SwStampedPose *stamped)
{
    SwVec3 at = stamped->pose.translation;
    SwQuat turn = stamped->pose.rotation;
    const double numbers[] = {stamped->time, at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w};
    append_line(text, numbers, G_N_ELEMENTS(numbers), 4);
}

void sw_path_append_kitti(GString *text, const SwStampedPose *stamped)
{
    SwVec3 at = stamped->pose.translation;
    SwMat3 turn = sw_quat_to_mat3(stamped->pose.rotation);
    double numbers[] = {[3] = at.x, [7] = at.y, [11] = at.z};
    for (int row = 0; row < 3; row++)
        memcpy(&numbers[4 * row], turn.m[row], sizeof turn.m[row]);
    append_line(text, numbers, G_N_ELEMENTS(numbers), 0);
}
