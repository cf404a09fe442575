/* The row that says what was found out about a recording's IMU. */
#include "project/project-private.h"

#define MAX_VALUE 1e12

gboolean sw_draft_set_imu(SwDraft *draft, const SwImuFinding *imu, GError **error)
{
    SwProject *project = sw_draft_get_project(draft);
    const SwImuCalibration *found = &imu->calibration;
    SwPose mounting = imu->verdict == SW_IMU_USED ? found->sensor_from_imu : SW_POSE_IDENTITY;
    draft->imu = *imu;
    return sw_database_run(
        project->database,
        "INSERT OR REPLACE INTO imus VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        SW_VALUES(SW_INTEGER(project->source.id), SW_TEXT(imu->stream), SW_INTEGER(imu->verdict),
                  SW_INTEGER(imu->accelerometer), SW_NUMBER(imu->used_share),
                  SW_DOUBLES(&mounting, 1), SW_NUMBER(found->time_offset),
                  SW_DOUBLES(&found->gyro_scale, 1), SW_DOUBLES(&found->gyro_bias, 1),
                  SW_NUMBER(found->force_scale), SW_DOUBLES(&found->force_bias, 1),
                  SW_NUMBER(found->gravity)),
        error);
}

static void load_imu(SwRow *row, gpointer data)
{
    SwImuFinding *imu = data;
    SwImuCalibration *found = &imu->calibration;
    sw_imu_finding_set_stream(imu, sw_row_text(row));
    imu->verdict = sw_row_integer(row, SW_IMU_ABSENT, SW_IMU_VERDICTS - 1);
    imu->accelerometer = sw_row_integer(row, SW_IMU_ABSENT, SW_IMU_VERDICTS - 1);
    imu->used_share = sw_row_number(row, 0, 1);
    sw_row_poses(row, &found->sensor_from_imu, 1);
    found->time_offset = sw_row_number(row, -MAX_VALUE, MAX_VALUE);
    sw_row_doubles(row, &found->gyro_scale, sizeof found->gyro_scale, MAX_VALUE);
    sw_row_doubles(row, &found->gyro_bias, sizeof found->gyro_bias, MAX_VALUE);
    found->force_scale = sw_row_number(row, -MAX_VALUE, MAX_VALUE);
    sw_row_doubles(row, &found->force_bias, sizeof found->force_bias, MAX_VALUE);
    found->gravity = sw_row_number(row, 0, MAX_VALUE);
}

gboolean sw_imu_record_load(SwProject *project, GError **error)
{
    return sw_database_query(
        project->database, "imus",
        "SELECT stream, verdict, accelerometer, used_share, sensor_from_imu, time_offset, "
        "gyro_scale, gyro_bias, force_scale, force_bias, gravity FROM imus WHERE recording = ?",
        SW_VALUES(SW_INTEGER(project->source.id)), load_imu, &project->draft.imu, error);
}
