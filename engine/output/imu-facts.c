#include "output/imu-facts.h"

#include "base/i18n.h"

#define SCALE_ERROR 0.1 /* that is not yet another unit */

static void add_fact(GStrvBuilder *facts, const char *label, char *value)
{
    g_strv_builder_add_many(facts, label, value, NULL);
    g_free(value);
}

static char *format_vector(SwVec3 vector, int decimals, const char *unit)
{
    return g_strdup_printf("%.*f  %.*f  %.*f %s", decimals, vector.x, decimals, vector.y, decimals,
                           vector.z, unit);
}

/* The angles of sw_quat_from_euler(). */
static char *format_rotation(SwQuat rotation)
{
    SwMat3 matrix = sw_quat_to_mat3(rotation);
    return g_strdup_printf(_("Roll %.1f°, pitch %.1f°, yaw %.1f°"),
                           atan2(matrix.m[2][1], matrix.m[2][2]) / SW_DEGREE,
                           asin(CLAMP(-matrix.m[2][0], -1, 1)) / SW_DEGREE,
                           atan2(matrix.m[1][0], matrix.m[0][0]) / SW_DEGREE);
}

static char *format_unit(double scale, const char *unit, double other_scale, const char *other_unit)
{
    if (fabs(scale - 1) < SCALE_ERROR)
        return g_strdup(unit);
    return fabs(scale / other_scale - 1) < SCALE_ERROR ? g_strdup(other_unit)
                                                       : g_strdup_printf("%.3g %s", scale, unit);
}

GStrv sw_imu_facts(const SwImuFinding *imu)
{
    const SwImuCalibration *found = &imu->calibration;
    g_autoptr(GStrvBuilder) facts = g_strv_builder_new();
    if (imu->verdict != SW_IMU_USED)
        return g_strv_builder_end(facts);
    add_fact(facts, _("Mounting"), format_rotation(found->sensor_from_imu.rotation));
    if (sw_imu_has_force(found))
        add_fact(facts, _("Lever arm"), format_vector(found->sensor_from_imu.translation, 2, "m"));
    add_fact(facts, _("Clock"),
             g_strdup_printf(found->time_offset < 0 ? _("%.1f ms early") : _("%.1f ms late"),
                             1000 * fabs(found->time_offset)));
    add_fact(facts, _("Gyro unit"), format_unit(found->gyro_scale.x, "rad/s", SW_DEGREE, "°/s"));
    add_fact(facts, _("Gyro bias"), format_vector(found->gyro_bias, 4, "rad/s"));
    if (sw_imu_has_force(found)) {
        add_fact(facts, _("Accelerometer unit"),
                 format_unit(found->force_scale, "m/s²", SW_STANDARD_GRAVITY, "g"));
        add_fact(facts, _("Accelerometer bias"), format_vector(found->force_bias, 2, "m/s²"));
    }
    return g_strv_builder_end(facts);
}
