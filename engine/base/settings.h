/* What a user can choose about a mapping run: a plain value, and the one table that describes it.
 */
#pragma once

#include "base/method-list.h"

#include <glib.h>

#define SW_SETTING_TEXT_SIZE 1024

#define SW_METHOD_NAME(name, text, class) SW_METHOD_##name,

typedef enum {
    SW_METHODS(SW_METHOD_NAME) SW_METHOD_COUNT
} SwMethod;

typedef enum {
    SW_LOOPS_AUTO,   /* sure loops are accepted */
    SW_LOOPS_REVIEW, /* every loop is left to the person */
    SW_LOOPS_OFF,
} SwLoopMode;

typedef enum {
    SW_GROUND_AUTO, /* only where the ground is one level plane */
    SW_GROUND_ON,
    SW_GROUND_OFF,
} SwGroundMode;

typedef enum {
    SW_SWEEP_TIMES_AUTO, /* from the azimuth, if that fits better */
    SW_SWEEP_TIMES_ON,
    SW_SWEEP_TIMES_OFF,
} SwSweepTimesMode;

typedef enum {
    SW_POINT_TIMES_AUTO, /* used unless the scans fit better without */
    SW_POINT_TIMES_ON,
    SW_POINT_TIMES_OFF,
} SwPointTimesMode;

typedef enum {
    SW_LENGTH_AUTO,
    SW_LENGTH_METRE,
    SW_LENGTH_DECIMETRE,
    SW_LENGTH_CENTIMETRE,
    SW_LENGTH_MILLIMETRE,
    SW_LENGTH_FOOT,
    SW_LENGTH_INCH,
} SwUnitChoice;

typedef enum {
    SW_GATHER_AUTO, /* messages are sorted by their sensors, and gathered into scans */
    SW_GATHER_OFF,  /* each message of a topic is a scan */
} SwGatherMode;

typedef enum {
    SW_CLOUD_FRAME_AUTO,   /* clouds that prove to be in a world frame are refused */
    SW_CLOUD_FRAME_SENSOR, /* their frame is taken to move with the sensor */
} SwCloudFrameMode;

typedef enum {
    SW_IMU_AUTO, /* used where it agrees with the scans */
    SW_IMU_OFF,
} SwImuMode;

typedef enum {
    SW_GYRO_AUTO,
    SW_GYRO_RADIANS, /* a second */
    SW_GYRO_DEGREES,
} SwGyroUnit;

typedef enum {
    SW_ACCELEROMETER_AUTO,
    SW_ACCELEROMETER_METRES, /* a second squared */
    SW_ACCELEROMETER_G,
    SW_ACCELEROMETER_OFF,
} SwAccelerometerUnit;

typedef enum {
    SW_LITAMIN_FROBENIUS,
    SW_LITAMIN_PCA,
} SwLitaminCovariance;

typedef enum {
    SW_LIVOX_PIECEWISE,
    SW_LIVOX_LINEAR,
    SW_LIVOX_NONE,
} SwLivoxMotion;

typedef enum {
    SW_ROLO_SPLIT,
    SW_ROLO_JOINT,
} SwRoloFrontEnd;

/* Units, ranges and meanings are in settings-table.c. */
typedef struct {
    int method; /* SwMethod */
    int threads;
    char stream[SW_SETTING_TEXT_SIZE];
    int gather;      /* SwGatherMode */
    int cloud_frame; /* SwCloudFrameMode */
    double from, to;
    char poses[SW_SETTING_TEXT_SIZE];
    char origin[SW_SETTING_TEXT_SIZE];
    double min_range, max_range;
    char calibration[SW_SETTING_TEXT_SIZE];
    double elevation;
    int unit; /* SwUnitChoice */
    char layout[SW_SETTING_TEXT_SIZE];
    int point_times; /* SwPointTimesMode */
    int sweep_times; /* SwSweepTimesMode */

    int imu; /* SwImuMode */
    char imu_stream[SW_SETTING_TEXT_SIZE];
    int gyro_unit;          /* SwGyroUnit */
    int accelerometer_unit; /* SwAccelerometerUnit */

    /* Numbers, for sw_settings_get_numbers(). */
    char imu_mounting[SW_SETTING_TEXT_SIZE], imu_time_offset[SW_SETTING_TEXT_SIZE];
    char gyro_bias[SW_SETTING_TEXT_SIZE], accelerometer_bias[SW_SETTING_TEXT_SIZE];
    char gravity[SW_SETTING_TEXT_SIZE];

    double keyframe_spacing, keyframe_voxel;
    int loops;  /* SwLoopMode */
    int ground; /* SwGroundMode */

    int litamin_covariance; /* SwLitaminCovariance */
    int e_loam_intensity;   /* a boolean */
    double e_loam_theta;
    int livox_motion;   /* SwLivoxMotion */
    int rolo_front_end; /* SwRoloFrontEnd */
} SwSettings;

typedef enum {
    SW_SETTING_NUMBER,  /* a double */
    SW_SETTING_INTEGER, /* an int */
    SW_SETTING_CHOICE,  /* an int that indexes `choices` */
    SW_SETTING_TEXT,    /* SW_SETTING_TEXT_SIZE chars */
} SwSettingType;

typedef struct {
    const char *key;
    SwSettingType type;
    gsize offset; /* in SwSettings */
    const char *initial;
    const char *title, *help; /* untranslated */
    const char *unit;         /* or NULL */
    double low, high;
    const char *const *choices; /* ends with NULL */
    int numbers; /* a text that is not empty holds so many, from `low` to `high`; 0 for any text */
} SwSettingInfo;

/* Ends with a row whose key is NULL. */
extern const SwSettingInfo sw_setting_table[];

SwSettings sw_settings_default(void);

/* Values are written the same under every locale. Fails with SW_ERROR_ARGUMENT. */
gboolean sw_settings_set(SwSettings *settings, const char *key, const char *value, GError **error);

/* The same, from "KEY=VALUE". */
gboolean sw_settings_assign(SwSettings *settings, const char *assignment, GError **error);

/* For settings whose fields were written directly. */
gboolean sw_settings_check(const SwSettings *settings, GError **error);

/* Reads a text that has `count` numbers. FALSE if it is empty, which leaves them to be found. */
gboolean sw_settings_get_numbers(const char *text, int count, double *numbers);

/* The value as sw_settings_set() reads it. The caller frees it. */
char *sw_settings_format(const SwSettings *settings, const SwSettingInfo *info);
