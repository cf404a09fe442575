/* Where a scan line jumps from a near surface to a far one, the two points lie along one ray. The
 * lines through such pairs meet in the sensor, whatever its pattern and however it is turned. */
#include "input/rays/origins.h"

#include "base/error.h"
#include "base/i18n.h"
#include "base/random.h"
#include "input/parsing/text.h"
#include "input/rays/neighbours.h"
#include "input/unit.h"

#define MIN_JUMP 0.3      /* metres */
#define JUMP_PER_STEP 8.0 /* a jump is this much longer than the step before it */

#define MAX_SCANS 10
#define ENOUGH_RAYS 500
#define TRIALS 300
#define TOLERANCE 0.1 /* metres by which a ray may miss its sensor */
#define FEWEST_RAYS 20
#define MIN_SPREAD 0.02 /* the mean squared sine between the rays and their common direction */
#define MIN_FAN 1e-3    /* and between them and their common plane */

/* Shares of the rays. The rest cross gaps without returns, and point nowhere. */
#define MIN_SHARE 0.15
#define MIN_LOOSE_SHARE 0.3
#define SHARP_SHARE 0.6 /* of a sensor's own, within a third of the tolerance */

#define MIN_OFFSET 0.3 /* metres; the beams of one sensor may begin this far apart */
#define MAX_OFFSET 30.0
#define RUN_OF_RAYS 3 /* that must agree before the points are given to another sensor */

typedef struct {
    SwVec3 point, direction;
    guint index;
} Ray;

/* The surface before the jump is carried one step on, which puts it on the very ray. */
static void add_rays(const SwCloud *cloud, GArray *rays)
{
    g_autofree guint *before = g_new(guint, cloud->count);
    sw_cloud_link_neighbours(cloud, 0, cloud->count, before);
    for (guint i = 0; i < cloud->count; i++) {
        guint last = before[i];
        if (last == SW_NO_NEIGHBOUR || before[last] == SW_NO_NEIGHBOUR)
            continue;
        SwVec3 edge = sw_cloud_position(cloud, last), point = sw_cloud_position(cloud, i);
        SwVec3 step = sw_vec3_sub(edge, sw_cloud_position(cloud, before[last]));
        SwVec3 jump = sw_vec3_sub(point, sw_vec3_add(edge, step));
        if (sw_vec3_dot(jump, jump) >
            MAX(MIN_JUMP * MIN_JUMP, JUMP_PER_STEP * JUMP_PER_STEP * sw_vec3_dot(step, step)))
            g_array_append_vals(rays, &(Ray){point, sw_vec3_normalize(jump), i}, 1);
    }
}

static gboolean passes(const Ray *ray, SwVec3 origin, double tolerance)
{
    SwVec3 miss = sw_vec3_cross(sw_vec3_sub(origin, ray->point), ray->direction);
    return sw_vec3_dot(miss, miss) < tolerance * tolerance;
}

static guint count_passing(const GArray *rays, SwVec3 origin, double tolerance)
{
    guint count = 0;
    for (guint i = 0; i < rays->len; i++)
        count += passes(&g_array_index(rays, Ray, i), origin, tolerance);
    return count;
}

/* The point nearest to some rays, by least squares. Start from zero-filled. */
typedef struct {
    SwMat3 normal;
    SwVec3 right;
    guint count;
} Meeting;

static void meeting_add(Meeting *meeting, const Ray *ray)
{
    SwMat3 across = sw_mat3_add(SW_MAT3_IDENTITY,
                                sw_mat3_scale(sw_mat3_outer(ray->direction, ray->direction), -1));
    meeting->normal = sw_mat3_add(meeting->normal, across);
    meeting->right = sw_vec3_add(meeting->right, sw_mat3_apply(across, ray->point));
    meeting->count++;
}

static gboolean meeting_solve(const Meeting *meeting, SwVec3 *origin)
{
    SwMat3 inverse;
    if (!(sw_mat3_eigen(meeting->normal).values[0] > MIN_SPREAD * meeting->count) ||
        !sw_mat3_invert(meeting->normal, &inverse))
        return FALSE;
    *origin = sw_mat3_apply(inverse, meeting->right);
    return sw_vec3_norm(*origin) < MAX_OFFSET;
}

/* Where neighbours are missing, steps from one beam's trace on the ground to the next look like
 * jumps. Those meet at the sensor's foot, and all lie in one plane. */
static gboolean is_flat(const Meeting *meeting)
{
    return sw_mat3_eigen(meeting->normal).values[2] > (1 - MIN_FAN) * meeting->count;
}

/* By random pairs. Returns how many rays pass through it. */
static guint find_origin(const GArray *rays, SwVec3 *origin)
{
    SwRandom random = {1};
    guint best = 0;
    for (int trial = 0; trial < TRIALS && rays->len >= FEWEST_RAYS; trial++) {
        Meeting pair = {0};
        const Ray *ray = NULL;
        for (int i = 0; i < 2; i++) {
            ray = &g_array_index(rays, Ray, sw_random_index(&random, rays->len));
            meeting_add(&pair, ray);
        }
        SwVec3 at;
        guint count = meeting_solve(&pair, &at) && passes(ray, at, TOLERANCE)
                          ? count_passing(rays, at, TOLERANCE)
                          : 0;
        if (count > best) {
            best = count;
            *origin = at;
        }
    }
    for (int round = 0; round < 3 && best > 0; round++) {
        Meeting all = {0};
        for (guint i = 0; i < rays->len; i++) {
            if (passes(&g_array_index(rays, Ray, i), *origin, TOLERANCE))
                meeting_add(&all, &g_array_index(rays, Ray, i));
        }
        best = meeting_solve(&all, origin) && !is_flat(&all) ? all.count : 0;
    }
    return best;
}

static void remove_passing(GArray *rays, SwVec3 origin)
{
    guint kept = 0;
    for (guint i = 0; i < rays->len; i++) {
        if (!passes(&g_array_index(rays, Ray, i), origin, MIN_OFFSET))
            g_array_index(rays, Ray, kept++) = g_array_index(rays, Ray, i);
    }
    g_array_set_size(rays, kept);
}

/* The rays of a deskewed scan begin all along the way that the sensor went meanwhile. They meet
 * only loosely, and then tell no more than that the sensor is above or below the frame's origin. */
static SwSensorRig find_rig(GArray *rays)
{
    SwSensorRig rig = {0};
    double needed = MAX(FEWEST_RAYS, MIN_SHARE * rays->len);
    while (rig.count < SW_MAX_SENSORS) {
        SwVec3 origin = {0};
        guint count = find_origin(rays, &origin);
        gboolean is_sharp = count_passing(rays, origin, TOLERANCE / 3) >= SHARP_SHARE * count;
        gboolean is_lifted =
            rig.count == 0 && count >= MIN_LOOSE_SHARE * rays->len && fabs(origin.z) > MIN_OFFSET;
        if (count < needed || !(is_sharp || is_lifted))
            break;
        rig.origins[rig.count++] = sw_vec3_norm(origin) < MIN_OFFSET ? (SwVec3){0} : origin;
        if (!is_sharp)
            break;
        remove_passing(rays, origin);
    }
    return rig;
}

static void tell_of_rig(const SwSensorRig *rig, const SwSourceContext *context)
{
    g_autoptr(GString) places = g_string_new(NULL);
    for (guint i = 0; i < rig->count; i++) {
        const double values[] = {rig->origins[i].x, rig->origins[i].y, rig->origins[i].z};
        for (int axis = 0; axis < 3; axis++) {
            char digits[G_ASCII_DTOSTR_BUF_SIZE];
            g_string_append(places, axis > 0 ? "," : i > 0 ? "; " : "");
            g_string_append(places, g_ascii_formatd(digits, sizeof digits, "%.2f",
                                                    round(values[axis] * 100) / 100 + 0.0));
        }
    }
    sw_note(context->warnings, context->path,
            ngettext("the points are in a vehicle’s frame, and their rays show the sensor at %s",
                     "the points are in a vehicle’s frame, and their rays show sensors at %s",
                     rig->count),
            places->str);
}

static gboolean parse_position(const char *setting, SwVec3 *position, GError **error)
{
    g_auto(GStrv) words = g_strsplit(setting, ",", 4);
    double values[3] = {0};
    gboolean is_sound = g_strv_length(words) == 3;
    for (int i = 0; is_sound && i < 3; i++)
        is_sound = sw_text_to_number(sw_bytes_of_text(g_strstrip(words[i])), &values[i]) &&
                   fabs(values[i]) <= MAX_OFFSET;
    *position = sw_vec3(values[0], values[1], values[2]);
    return is_sound || sw_fail(error, SW_ERROR_ARGUMENT, "input.origin",
                               _("“%s” is not X,Y,Z in metres, each from −%g to %g"), setting,
                               MAX_OFFSET, MAX_OFFSET);
}

gboolean sw_origins_decide(SwOrigins *origins, SwLookAhead *ahead, double unit,
                           const SwSourceContext *context, GError **error)
{
    const char *setting = context->settings->origin;
    gboolean is_stated = ahead->source->has_packets || ahead->source->sensors > 1;
    *origins = (SwOrigins){*setting && !is_stated};
    if (*setting && is_stated)
        sw_warn(context->warnings, "input.origin",
                _("is not used, because the recording says where its sensors are"));
    if (*setting)
        return parse_position(setting, &origins->rig.origins[0], error);
    if (is_stated)
        return TRUE;

    g_autoptr(GArray) rays = g_array_new(FALSE, FALSE, sizeof(Ray));
    g_auto(SwCloud) in_metres = {0};
    const SwScan *scan = NULL;
    for (guint i = 0;
         i < MAX_SCANS && rays->len < ENOUGH_RAYS && (scan = sw_look_ahead_peek(ahead, i)); i++) {
        if (!sw_sensor_rig_is_plain(&scan->rig))
            return TRUE;
        sw_cloud_copy(&in_metres, &scan->cloud);
        sw_cloud_scale(&in_metres, unit);
        add_rays(&in_metres, rays);
    }
    guint stride = MAX(rays->len / ENOUGH_RAYS, 1), kept = rays->len / stride;
    for (guint i = 0; i < kept; i++)
        g_array_index(rays, Ray, i) = g_array_index(rays, Ray, (gsize)i * stride);
    origins->rig = find_rig(g_array_set_size(rays, kept));
    origins->is_known = !sw_sensor_rig_is_plain(&origins->rig);
    if (origins->is_known)
        tell_of_rig(&origins->rig, context);
    return TRUE;
}

/* The one sensor that a ray passes through, or SW_MAX_SENSORS. */
static guint find_sensor(const SwSensorRig *rig, const Ray *ray)
{
    guint found = SW_MAX_SENSORS, count = 0;
    for (guint sensor = 0; sensor < rig->count; sensor++) {
        if (passes(ray, rig->origins[sensor], TOLERANCE)) {
            found = sensor;
            count++;
        }
    }
    return count == 1 ? found : SW_MAX_SENSORS;
}

static void label(SwCloud *cloud, guint first, guint end, guint sensor)
{
    for (guint i = first; i < end; i++)
        cloud->ring[i] = sw_ring_of_sensor(sensor, cloud->ring[i]);
}

/* One sensor's points end where the time, or else the position, makes its largest leap. */
static guint find_seam(const SwScan *scan, guint after, guint last)
{
    const SwCloud *cloud = &scan->cloud;
    guint seam = last;
    double largest = 0;
    for (guint i = after + 1; i <= last; i++) {
        double leap = scan->has_point_times ? fabsf(cloud->time[i] - cloud->time[i - 1])
                                            : sw_vec3_distance(sw_cloud_position(cloud, i),
                                                               sw_cloud_position(cloud, i - 1));
        if (leap > largest) {
            largest = leap;
            seam = i;
        }
    }
    return seam;
}

/* The sensors' points stand in long runs, as their messages were put together. */
static void label_points(SwScan *scan)
{
    g_autoptr(GArray) rays = g_array_new(FALSE, FALSE, sizeof(Ray));
    add_rays(&scan->cloud, rays);
    guint sensor = SW_MAX_SENSORS, first = 0, last_agreeing = 0;
    guint rival = SW_MAX_SENSORS, rival_first = 0, votes = 0;
    for (guint i = 0; i < rays->len; i++) {
        const Ray *ray = &g_array_index(rays, Ray, i);
        guint found = find_sensor(&scan->rig, ray);
        if (found == SW_MAX_SENSORS)
            continue;
        if (found != rival) {
            rival = found;
            rival_first = ray->index;
            votes = 0;
        }
        if (++votes == RUN_OF_RAYS && found != sensor) {
            guint seam = sensor < SW_MAX_SENSORS ? find_seam(scan, last_agreeing, rival_first) : 0;
            label(&scan->cloud, first, seam, sensor);
            first = seam;
            sensor = found;
        }
        if (found == sensor)
            last_agreeing = ray->index;
    }
    label(&scan->cloud, first, scan->cloud.count, sensor % SW_MAX_SENSORS);
}

void sw_origins_apply(const SwOrigins *origins, SwScan *scan)
{
    if (!origins->is_known)
        return;
    scan->rig = origins->rig;
    if (scan->rig.count > 1)
        label_points(scan);
}
