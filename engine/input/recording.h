/* A recording on disk, read one scan at a time and never loaded whole. One thread at a time. */
#pragma once

#include "base/settings.h"
#include "input/gnss/track.h"
#include "input/scan.h"
#include "input/warnings.h"

#include <gio/gio.h>

typedef struct SwRecording SwRecording;

/* What opening found out, from the start of the recording alone. The recording owns it. */
typedef struct {
    const char *format, *sensor;   /* untranslated */
    const char *stream;            /* the one being read */
    const char *const *streams;    /* all that could be chosen; ends with NULL */
    const char *const *poses;      /* files and topics that `input.poses` could name; likewise */
    const char *imu;               /* the one whose samples come with the scans, or NULL */
    const char *const *imus;       /* all that `imu.stream` could name; ends with NULL */
    const SwPose *sensor_from_imu; /* as the recording or the sensor's model has it, or NULL */
    const char *fingerprint;       /* tells this recording from another, wherever it is moved */
    gint64 estimated_scans;
    double estimated_duration; /* seconds */
} SwRecordingInfo;

/* What reading the whole recording finds out. */
typedef struct {
    gint64 scans, points;
    gint64 dropped_points; /* not finite, absurdly far or at the origin */
    double first_time, last_time;
} SwRecordingTotals;

/* `path` is a file or a folder. Follows the settings' stream, time range, calibration and
 * elevation. */
SwRecording *sw_recording_open(const char *path, const SwSettings *settings, GError **error);
void sw_recording_free(SwRecording *recording);

const SwRecordingInfo *sw_recording_get_info(const SwRecording *recording);

/* Fills `scan` with the next one, which may be empty. FALSE at the end, and with `error` set on a
 * failure. Damage that can be read past gives a warning instead: one for each cause, at the end. */
gboolean sw_recording_read(SwRecording *recording, SwScan *scan, GError **error);

/* Reads to the end, only counting, and with no regard to the IMU. */
gboolean sw_recording_count(SwRecording *recording, SwRecordingTotals *totals,
                            GCancellable *cancellable, GError **error);

/* Reads the fixes of the whole recording, whatever the range. Sets `track` to NULL if it has no
 * receiver, and none was asked for. */
gboolean sw_recording_read_gnss(SwRecording *recording, const SwGnssRequest *request,
                                SwGnssTrack **track, GError **error);

/* The share of the chosen range that has been read, from 0 to 1. */
double sw_recording_get_progress(const SwRecording *recording);

/* The oldest warning or note not yet taken, for the user, or NULL. The caller frees it. */
SwWarning *sw_recording_pop_warning(SwRecording *recording);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwRecording, sw_recording_free)
