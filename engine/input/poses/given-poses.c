#include "input/poses/given-poses.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/poses/bag-poses.h"
#include "input/poses/candidates.h"
#include "input/poses/pose-check.h"
#include "input/recording.h"

#define SHORTEST_INTERVAL 9e-4 /* seconds; no unit that makes poses follow faster is believed */
#define LONGEST_INTERVAL 20.0  /* and beyond this, one that is smaller than seconds is tried */
#define POOR_SCORE 0.5
#define TIED_SCORES 0.01
#define POSES_PER_SCAN 5

struct SwGivenPoses {
    const SwSourceContext *context;
    char *name;
    SwTrajectory trajectory;
    double period; /* if poses go to scans by their order: pose n is at n times this; else 0 */
    SwPose body_from_sensor;
    gint64 n_scans, n_without;
    double first_time, first_without;
};

/* What opening works with. */
typedef struct {
    SwGivenPoses *poses;
    const SwSource *source;
    SwSettings settings; /* for reading the scans alone */
    SwPose other_body;   /* where the sensor is if the poses are a camera's or a vehicle's */
    char *calibration;   /* the file that says so, or NULL */
} Opening;

static void opening_clear(Opening *opening)
{
    g_free(opening->calibration);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Opening, opening_clear)

static GArray *read_path(Opening *self, gboolean *has_times, GError **error)
{
    const SwSourceContext *context = self->poses->context;
    const char *name = self->poses->name;
    if (self->source->parts && !g_file_test(name, G_FILE_TEST_IS_REGULAR)) {
        const SwPoseBag bag = {context->path, self->source->parts, self->source->stream,
                               self->source->frame, context->warnings};
        *has_times = TRUE;
        return sw_bag_poses_read(&bag, name, &self->other_body, error);
    }
    self->calibration = sw_pose_calibration_find(name, context->path);
    if (self->calibration && !sw_path_read_calibration(self->calibration, &self->other_body, NULL))
        self->other_body = SW_POSE_IDENTITY;
    return sw_path_read(name, has_times, error);
}

/* Only a folder knows how many scans it has without reading them. */
static gboolean count_scans(const Opening *self, gint64 *count, GError **error)
{
    SwRecordingTotals totals = {self->source->estimated_scans};
    if (self->source->parts) {
        SwSettings whole = self->settings;
        whole.from = 0;
        g_autoptr(SwRecording) recording =
            sw_recording_open(self->poses->context->path, &whole, error);
        if (!recording || !sw_recording_count(recording, &totals, NULL, error))
            return FALSE;
    }
    *count = totals.scans;
    return TRUE;
}

static gboolean match_by_order(const Opening *self, GArray *path, gboolean has_times,
                               GError **error)
{
    gint64 count = 0;
    if (!count_scans(self, &count, error))
        return FALSE;
    if (count != path->len)
        return sw_fail(
            error, SW_ERROR_UNSUPPORTED, self->poses->name,
            has_times ? _("the count of its poses is %u, and that of the scans %lld. The scans "
                          "have no times, so each needs one pose, or a line in a times.txt")
                      : _("the count of its poses is %u, and that of the scans %lld. It has no "
                          "times, so it needs one line for each scan"),
            path->len, (long long)count);
    double period = self->source->estimated_duration / (double)count;
    self->poses->period = period > 0 ? period : 1;
    for (guint i = 0; i < path->len; i++)
        g_array_index(path, SwStampedPose, i).time = i * self->poses->period;
    return TRUE;
}

/* Generously, since the length of a bag is an estimate. */
static gboolean may_overlap(const SwSource *source, double begin, double end)
{
    return end > source->first_time - 1 &&
           begin < source->first_time + 2 * source->estimated_duration + 1;
}

static void convert_to_seconds(const Opening *self, GArray *path)
{
    static const struct {
        double seconds;
        const char *note;
    } units[] = {{1e-9, N_("its times are read as nanoseconds")},
                 {1e-6, N_("its times are read as microseconds")},
                 {1e-3, N_("its times are read as milliseconds")}};
    double begin = g_array_index(path, SwStampedPose, 0).time;
    double end = g_array_index(path, SwStampedPose, path->len - 1).time;
    double interval = (end - begin) / MAX(path->len - 1, 1);
    if (may_overlap(self->source, begin, end) && interval < LONGEST_INTERVAL)
        return;
    for (gssize k = G_N_ELEMENTS(units) - 1; k >= 0; k--) {
        double unit = units[k].seconds;
        if (interval * unit < SHORTEST_INTERVAL || interval * unit > LONGEST_INTERVAL ||
            !may_overlap(self->source, begin * unit, end * unit))
            continue;
        for (guint i = 0; i < path->len; i++)
            g_array_index(path, SwStampedPose, i).time *= unit;
        sw_note(self->poses->context->warnings, self->poses->name, "%s", _(units[k].note));
        return;
    }
}

/* Some programs write the scan's number where TUM has the time. */
static gboolean is_numbered(const GArray *path)
{
    double first = g_array_index(path, SwStampedPose, 0).time;
    for (guint i = 0; i < path->len; i++) {
        if (g_array_index(path, SwStampedPose, i).time != first + i)
            return FALSE;
    }
    return first == 0 || first == 1;
}

static gboolean match(const Opening *self, GArray *path, gboolean has_times, GError **error)
{
    const SwSource *source = self->source;
    if (!has_times || source->lacks_stamps)
        return match_by_order(self, path, has_times, error);
    if (path->len == source->estimated_scans && is_numbered(path))
        return match_by_order(self, path, FALSE, error);
    convert_to_seconds(self, path);
    return TRUE;
}

static double time_of(const SwGivenPoses *poses, const SwScan *scan)
{
    return poses->period > 0 ? (double)scan->index * poses->period : scan->time;
}

static gboolean fail_without_overlap(const Opening *self, GError **error)
{
    const SwTrajectory *trajectory = &self->poses->trajectory;
    double first = self->source->first_time;
    return sw_fail(error, SW_ERROR_UNSUPPORTED, self->poses->name,
                   _("its times do not overlap those of the scans: the poses run from %.1f to "
                     "%.1f s, and the scans from %.1f to about %.1f s. They are on another clock, "
                     "or of another recording"),
                   sw_trajectory_begin(trajectory), sw_trajectory_end(trajectory),
                   first + self->settings.from, first + self->source->estimated_duration);
}

static gboolean show_scans(const Opening *self, SwPoseCheck *check, GError **error)
{
    const SwTrajectory *trajectory = &self->poses->trajectory;
    g_autoptr(SwRecording) recording =
        sw_recording_open(self->poses->context->path, &self->settings, error);
    if (!recording)
        return FALSE;
    g_auto(SwScan) scan = {0};
    GError *failure = NULL;
    gboolean has_scans = FALSE, has_overlap = FALSE;
    while (sw_recording_read(recording, &scan, &failure)) {
        double time = time_of(self->poses, &scan);
        has_scans = TRUE;
        if (sw_trajectory_covers(trajectory, time)) {
            has_overlap = TRUE;
            if (!sw_pose_check_add(check, &scan, time))
                break;
        } else if (time > sw_trajectory_end(trajectory)) {
            break;
        }
    }
    if (failure) {
        g_propagate_error(error, failure);
        return FALSE;
    }
    return has_overlap || !has_scans || fail_without_overlap(self, error);
}

/* A vehicle's pose is likelier than its sensor's, where the scans cannot tell them apart. */
static void choose_body(const Opening *self, const SwPoseCheck *check)
{
    SwGivenPoses *poses = self->poses;
    if (sw_poses_equal(self->other_body, SW_POSE_IDENTITY) ||
        sw_pose_check_score(check, self->other_body) <
            sw_pose_check_score(check, SW_POSE_IDENTITY) - TIED_SCORES)
        return;
    poses->body_from_sensor = self->other_body;
    if (self->calibration)
        sw_note(poses->context->warnings, poses->name,
                _("its poses are a camera’s, and are moved to the LiDAR by %s"), self->calibration);
    else
        sw_note(poses->context->warnings, poses->name,
                _("its poses are taken as the vehicle’s, and are moved to the LiDAR by tf_static"));
}

static gboolean check_fit(const Opening *self, GError **error)
{
    SwGivenPoses *poses = self->poses;
    g_autoptr(SwPoseCheck) check = sw_pose_check_new(&poses->trajectory);
    if (poses->period == 0 && !may_overlap(self->source, sw_trajectory_begin(&poses->trajectory),
                                           sw_trajectory_end(&poses->trajectory)))
        return fail_without_overlap(self, error);
    if (!show_scans(self, check, error))
        return FALSE;
    choose_body(self, check);
    g_autofree char *mistake = sw_pose_check_find_mistake(
        check, poses->body_from_sensor, poses->period > 0 ? NAN : self->source->first_time);
    if (mistake)
        return sw_fail(error, SW_ERROR_UNSUPPORTED, poses->name, "%s", mistake);
    if (sw_pose_check_score(check, poses->body_from_sensor) < POOR_SCORE)
        sw_warn(poses->context->warnings, poses->name,
                _("the scans do not coincide under its poses; check that they are of this "
                  "recording and this sensor, and on its clock"));
    return TRUE;
}

SwGivenPoses *sw_given_poses_open(const SwSourceContext *context, const SwSource *source,
                                  GError **error)
{
    const SwSettings *settings = context->settings;
    g_autoptr(SwGivenPoses) poses = g_new(SwGivenPoses, 1);
    *poses = (SwGivenPoses){context, g_strdup(settings->poses),
                            .body_from_sensor = SW_POSE_IDENTITY, .first_time = source->first_time};
    g_auto(Opening) opening = {poses, source, *settings, SW_POSE_IDENTITY};
    opening.settings.poses[0] = '\0';
    opening.settings.imu = SW_IMU_OFF;
    opening.settings.to = 0;
    gboolean has_times = FALSE;
    g_autoptr(GArray) path = read_path(&opening, &has_times, error);
    if (!path || !match(&opening, path, has_times, error))
        return NULL;
    poses->trajectory = sw_trajectory_init(path);
    return check_fit(&opening, error) ? g_steal_pointer(&poses) : NULL;
}

void sw_given_poses_free(SwGivenPoses *poses)
{
    if (!poses)
        return;
    sw_trajectory_clear(&poses->trajectory);
    g_free(poses->name);
    g_free(poses);
}

static void attach_pose(const SwGivenPoses *poses, SwScan *scan, double offset)
{
    SwPose body = sw_trajectory_at(&poses->trajectory, time_of(poses, scan) + offset);
    sw_measurements_add(&scan->measurements,
                        (SwMeasurement){offset,
                                        SW_MEASUREMENT_POSE,
                                        {sw_pose_compose(body, poses->body_from_sensor)}});
}

void sw_given_poses_attach(SwGivenPoses *poses, SwScan *scan)
{
    double time = time_of(poses, scan);
    poses->n_scans++;
    if (!sw_trajectory_covers(&poses->trajectory, time)) {
        if (poses->n_without++ == 0)
            poses->first_without = scan->time - poses->first_time;
        return;
    }
    float begin = 0, end = 0;
    for (guint i = 0; scan->has_point_times && i < scan->cloud.count; i++) {
        begin = i > 0 ? MIN(begin, scan->cloud.time[i]) : scan->cloud.time[i];
        end = i > 0 ? MAX(end, scan->cloud.time[i]) : scan->cloud.time[i];
    }
    attach_pose(poses, scan, 0);
    for (int i = 0; end > begin && i < POSES_PER_SCAN; i++)
        attach_pose(poses, scan, begin + (double)(end - begin) * i / (POSES_PER_SCAN - 1));
}

void sw_given_poses_finish(const SwGivenPoses *poses)
{
    if (poses->n_without > 0)
        sw_warn(poses->context->warnings, poses->name,
                _("its times leave %lld of the %lld scans without a pose, first at %.1f s"),
                (long long)poses->n_without, (long long)poses->n_scans, poses->first_without);
}
