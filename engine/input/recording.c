#include "input/recording.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/elevation.h"
#include "input/formats.h"
#include "input/gnss/gnss.h"
#include "input/imu/imu.h"
#include "input/look-ahead.h"
#include "input/measurements/delivery.h"
#include "input/poses/candidates.h"
#include "input/poses/given-poses.h"
#include "input/rays/origins.h"
#include "input/scans/frame-watch.h"
#include "input/scans/gaps.h"
#include "input/scans/gatherer.h"
#include "input/unit.h"

#include <math.h>

/* Stamps near 2e9 s carry rounding of this order, which must not decide what is in range. */
#define STAMP_TOLERANCE 1e-5

/* Seconds of scans beyond the range that are read for measurements, which may be recorded late. */
#define LONGEST_SEQUEL (SW_DELIVERY_REACH + 2)

struct SwRecording {
    char *path;
    SwSettings settings;
    SwWarnings warnings;
    SwSourceContext context;
    SwSource *source;
    SwLookAhead ahead; /* all scans come through it */
    SwOrigins origins;
    SwGivenPoses *poses; /* or NULL */
    GStrv pose_candidates;
    SwDelivery delivery;
    const SwMeasurementSource *imu; /* the delivery's, or NULL */
    GPtrArray *imus;
    SwRecordingInfo info;

    double from, to;  /* seconds after the first scan; `to` may be infinite */
    double elevation; /* degrees */
    double unit;      /* in metres */
    double last_time;
    gint64 next_index;
    gboolean is_counting, has_left_range, has_ended;
    double start_progress, progress;

    SwFrameWatch frame_watch;
    GArray *times; /* of the scans that were given, in seconds after the first of all */
};

static void describe(SwRecording *self)
{
    const SwSource *source = self->source;
    double whole = source->estimated_duration;
    double chosen = MAX(MIN(self->to, whole) - self->from, 0);
    double share = whole > 0 ? chosen / whole : 1;
    self->pose_candidates = sw_pose_candidates_list(self->path, source->channels);
    self->info = (SwRecordingInfo){
        .format = source->format,
        .sensor = source->sensor,
        .stream = source->stream,
        .streams = (const char *const *)self->context.streams->pdata,
        .poses = (const char *const *)self->pose_candidates,
        .imu = self->imu ? self->imu->name : NULL,
        .imus = (const char *const *)self->imus->pdata,
        .sensor_from_imu = self->imu ? self->imu->sensor_from_device : NULL,
        .fingerprint = g_checksum_get_string(self->context.fingerprint),
        .estimated_scans = MAX(llround(share * (double)source->estimated_scans), 1),
        .estimated_duration = chosen,
    };
}

/* A project numbers its scans, so the fingerprint must change with what a scan is. */
static SwSource *open_scans(SwRecording *self, GError **error)
{
    SwSource *messages = sw_formats_open(&self->context, error);
    if (!messages)
        return NULL;
    SwMeasurementSource *imu = NULL;
    if (!sw_imu_open(messages, &self->context, self->imus, &imu, error)) {
        messages->free(messages);
        return NULL;
    }
    if (imu)
        sw_delivery_add(&self->delivery, imu);
    self->imu = imu;
    if (*self->settings.calibration && !messages->takes_calibration)
        sw_warn(&self->warnings, self->settings.calibration,
                _("is not used, because the recording holds finished points"));
    self->warnings.is_counting = TRUE;
    SwSource *scans = self->settings.gather == SW_GATHER_OFF
                          ? sw_gatherer_new_idle(messages)
                          : sw_gatherer_new(messages, self->path, &self->warnings);
    if (scans->is_gathered)
        sw_source_add_to_fingerprint(&self->context, sw_bytes_of_text("gathered"),
                                     MAX(scans->sensors, 1));
    return scans;
}

SwRecording *sw_recording_open(const char *path, const SwSettings *settings, GError **error)
{
    g_autoptr(SwRecording) self = g_new0(SwRecording, 1);
    self->path = g_strdup(path);
    self->settings = *settings;
    self->times = g_array_new(FALSE, FALSE, sizeof(double));
    self->imus = g_ptr_array_new_null_terminated(1, g_free, TRUE);
    self->last_time = -INFINITY;
    self->from = settings->from;
    self->to = settings->to > 0 ? settings->to : INFINITY;
    self->context = (SwSourceContext){
        .path = self->path,
        .stream = self->settings.stream,
        .calibration = self->settings.calibration,
        .settings = &self->settings,
        .warnings = &self->warnings,
        .streams = g_ptr_array_new_null_terminated(1, g_free, TRUE),
        .fingerprint = g_checksum_new(G_CHECKSUM_SHA256),
    };
    if (self->to < self->from) {
        sw_fail(error, SW_ERROR_ARGUMENT, path, _("the time range ends before it starts"));
        return NULL;
    }
    self->source = open_scans(self, error);
    if (!self->source)
        return NULL;
    self->ahead.source = self->source;
    /* What holds for the whole recording is decided here, from sw_look_ahead_peek(): before the
     * range is applied, so that every range sees the same scans. */
    if (!sw_unit_find(&self->ahead, settings, path, &self->warnings, &self->unit, error))
        return NULL;
    /* The beams of a rig have been raised already, each about its own sensor. */
    self->elevation = self->source->sensors > 1 ? 0 : settings->elevation + self->source->elevation;
    if (!sw_origins_decide(&self->origins, &self->ahead, self->unit, &self->context, error) ||
        (*settings->poses &&
         !(self->poses = sw_given_poses_open(&self->context, self->source, error))))
        return NULL;
    describe(self);
    self->next_index =
        sw_look_ahead_skip(&self->ahead, self->source->first_time + self->from - STAMP_TOLERANCE);
    self->start_progress = self->ahead.progress;
    return g_steal_pointer(&self);
}

void sw_recording_free(SwRecording *recording)
{
    if (!recording)
        return;
    sw_given_poses_free(recording->poses);
    g_strfreev(recording->pose_candidates);
    sw_delivery_clear(&recording->delivery);
    g_ptr_array_unref(recording->imus);
    sw_look_ahead_clear(&recording->ahead);
    if (recording->source)
        recording->source->free(recording->source);
    g_ptr_array_unref(recording->context.streams);
    g_checksum_free(recording->context.fingerprint);
    sw_warnings_clear(&recording->warnings);
    sw_frame_watch_clear(&recording->frame_watch);
    g_array_unref(recording->times);
    g_free(recording->path);
    g_free(recording);
}

const SwRecordingInfo *sw_recording_get_info(const SwRecording *recording)
{
    return &recording->info;
}

/* The range ends at its end time or with the data, whichever is nearer. */
static void update_progress(SwRecording *self, double elapsed)
{
    double left = 1 - self->start_progress;
    double by_data = left > 0 ? (self->ahead.progress - self->start_progress) / left : 1;
    double by_time = self->to > self->from ? (elapsed - self->from) / (self->to - self->from) : 1;
    self->progress = CLAMP(MAX(by_data, by_time), self->progress, 1);
}

/* Placed clouds show only once the sensor moves, which may be long after the start. */
static gboolean check_frame(SwRecording *self, const SwScan *scan, GError **error)
{
    const SwSource *source = self->source;
    return source->has_packets || self->settings.cloud_frame == SW_CLOUD_FRAME_SENSOR ||
           sw_frame_watch_add(&self->frame_watch, scan) != SW_FRAME_OF_WORLD ||
           sw_frame_watch_fail(self->path, source->frame ? source->stream : NULL, error);
}

static gboolean is_past_range(const SwRecording *self, double time)
{
    return time - self->source->first_time > self->to + STAMP_TOLERANCE;
}

/* The last scan must bring what was measured after it. Where that lies among the scans, it takes a
 * look at the next one to know the last, and then reading on. */
static void attach_measurements(SwRecording *self, SwScan *scan)
{
    SwDelivery *delivery = &self->delivery;
    const SwScan *next = delivery->is_interleaved ? sw_look_ahead_peek(&self->ahead, 0) : NULL;
    self->has_left_range = next && is_past_range(self, next->time);
    double now = scan->time;
    while (!sw_delivery_attach(delivery, scan, now) && self->has_left_range && next &&
           now < scan->time + LONGEST_SEQUEL) {
        now = next->time;
        sw_look_ahead_skip(&self->ahead, nextafter(now, INFINITY));
        next = sw_look_ahead_peek(&self->ahead, 0);
    }
}

static void finish(SwRecording *self)
{
    if (!self->has_ended)
        sw_gaps_report((const double *)self->times->data, self->times->len, self->path,
                       &self->warnings);
    if (!self->has_ended && self->poses)
        sw_given_poses_finish(self->poses);
    if (!self->has_ended && !self->is_counting)
        sw_delivery_report(&self->delivery, &self->warnings);
    sw_warnings_stop_counting(&self->warnings);
    self->has_ended = TRUE;
    self->progress = 1;
}

gboolean sw_recording_read(SwRecording *recording, SwScan *scan, GError **error)
{
    const SwSource *source = recording->source;
    while (!recording->has_ended && !recording->has_left_range) {
        GError *failure = NULL;
        g_clear_pointer(&scan->measurements, g_array_unref);
        *scan = (SwScan){.cloud = scan->cloud, .index = recording->next_index++};
        scan->cloud.count = 0;
        gboolean is_read = sw_look_ahead_read(&recording->ahead, scan, &failure);
        if (failure) {
            sw_warnings_stop_counting(&recording->warnings);
            g_propagate_error(error, failure);
            return FALSE;
        }
        /* Whatever a damaged clock says, stamps rise. */
        scan->time = recording->last_time =
            fmax(scan->time, nextafter(recording->last_time, INFINITY));
        double elapsed = scan->time - source->first_time;
        if (!is_read || is_past_range(recording, scan->time))
            break;
        if (elapsed >= recording->from - STAMP_TOLERANCE) {
            if (recording->unit != 1)
                sw_cloud_scale(&scan->cloud, recording->unit);
            sw_origins_apply(&recording->origins, scan);
            if (recording->elevation != 0)
                sw_scan_raise_beams(scan, recording->elevation);
            if (recording->poses)
                sw_given_poses_attach(recording->poses, scan);
            update_progress(recording, elapsed);
            if (!recording->is_counting)
                attach_measurements(recording, scan);
            g_array_append_val(recording->times, elapsed);
            return check_frame(recording, scan, error);
        }
        if (!recording->is_counting)
            sw_delivery_pass(&recording->delivery, scan->time);
        recording->start_progress = recording->ahead.progress;
    }
    finish(recording);
    return FALSE;
}

gboolean sw_recording_count(SwRecording *recording, SwRecordingTotals *totals,
                            GCancellable *cancellable, GError **error)
{
    g_auto(SwScan) scan = {0};
    GError *failure = NULL;
    *totals = (SwRecordingTotals){0};
    recording->is_counting = TRUE;
    while (!g_cancellable_set_error_if_cancelled(cancellable, &failure) &&
           sw_recording_read(recording, &scan, &failure)) {
        if (totals->scans++ == 0)
            totals->first_time = scan.time;
        totals->last_time = scan.time;
        totals->points += scan.cloud.count;
        totals->dropped_points += scan.dropped_points;
    }
    if (failure)
        g_propagate_error(error, failure);
    return !failure;
}

gboolean sw_recording_read_gnss(SwRecording *recording, const SwGnssRequest *request,
                                SwGnssTrack **track, GError **error)
{
    SwWarnings warnings = {0};
    SwSourceContext context = recording->context;
    context.warnings = &warnings;
    gboolean is_read = sw_gnss_read(recording->source, &context, request, track, error);
    for (SwWarning *warning; *track && (warning = g_queue_pop_head(&warnings.pending));)
        g_ptr_array_add((*track)->warnings, warning);
    sw_warnings_clear(&warnings);
    return is_read;
}

double sw_recording_get_progress(const SwRecording *recording)
{
    return recording->progress;
}

SwWarning *sw_recording_pop_warning(SwRecording *recording)
{
    return g_queue_pop_head(&recording->warnings.pending);
}
