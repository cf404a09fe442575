#include "odometry/imu/finding.h"

#include "base/i18n.h"

void sw_imu_finding_set_stream(SwImuFinding *finding, const char *stream)
{
    g_autofree char *valid = g_utf8_make_valid(stream, -1);
    g_utf8_strncpy(finding->stream, valid, sizeof finding->stream / 4 - 1);
}

static const char *describe_use(SwImuVerdict accelerometer)
{
    switch (accelerometer) {
    case SW_IMU_USED:
        return _("The IMU is used.");
    case SW_IMU_ABSENT:
        return _("The IMU’s gyro is used. It has no accelerometer.");
    case SW_IMU_SWITCHED_OFF:
        return _("The IMU’s gyro is used. Its accelerometer is switched off.");
    default:
        return _("The IMU’s gyro is used. Its accelerometer is left out, because it disagrees with "
                 "the motion of the scans.");
    }
}

const char *sw_imu_finding_describe(const SwImuFinding *finding)
{
    switch (finding->verdict) {
    case SW_IMU_USED:
        return describe_use(finding->accelerometer);
    case SW_IMU_SWITCHED_OFF:
        return _("The IMU is switched off.");
    case SW_IMU_OTHER_METHOD:
        return _("The IMU is not used, because only the method “auto” takes one.");
    case SW_IMU_TOO_SPARSE:
        return _("The IMU is left out, because its samples are too few, too far apart or clipped "
                 "while the sensor moves.");
    case SW_IMU_TOO_STILL:
        return _(
            "The IMU is left out, because the sensor turns too little to show its mounting and "
            "its clock. To use it, set imu.mounting and imu.time_offset.");
    case SW_IMU_MIRRORED:
        return _("The IMU is left out, because it turns like a mirror image of the scans. One of "
                 "its axes has the wrong sign, or two are swapped.");
    case SW_IMU_DISAGREES:
        return _("The IMU is left out, because it does not turn as the scans do. It may belong to "
                 "another recording, sit on another part of the rig, or have a clock that is over "
                 "a second off; or an imu setting is wrong.");
    default:
        return _("The recording has no IMU.");
    }
}

void sw_imu_finding_warn(const SwImuFinding *finding, GQueue *warnings)
{
    SwImuVerdict verdict =
        finding->verdict == SW_IMU_USED ? finding->accelerometer : finding->verdict;
    if (verdict >= SW_IMU_TOO_SPARSE)
        g_queue_push_tail(warnings, sw_warning_new(verdict == SW_IMU_TOO_STILL, "%s",
                                                   sw_imu_finding_describe(finding)));
    if (finding->belies_mounting)
        g_queue_push_tail(warnings,
                          sw_warning_new(TRUE, _("The IMU’s mounting in the recording does not fit "
                                                 "its motion, so one that was found is used.")));
}
