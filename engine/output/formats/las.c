/* ASPRS LAS 1.4 with point data record format 6. */
#include "config.h"
#include "output/formats/cloud-format.h"

#define HEADER_SIZE 375
#define RECORD_FORMAT 6
#define RECORD_SIZE 30
#define ENCODING_STANDARD_GPS_TIME 0x01
#define ENCODING_WKT 0x10 /* required from record format 6 on */
#define FIRST_OF_ONE_RETURN 0x11

#define FINEST_STEP 1e-4
#define GPS_EPOCH 315964800.0 /* 6 January 1980, in seconds since 1970 */
#define GPS_ADJUSTMENT 1e9

/* From seconds since 1970. An earlier time than any here counts from the start of a recording. */
static double shift_to_gps_time(double time)
{
    static const struct {
        double since, leap_seconds;
    } leaps[] = {{1483228800, 18}, {1435708800, 17}, {1341100800, 16},
                 {1230768000, 15}, {1136073600, 14}, {915148800, 13}};
    for (gsize i = 0; i < G_N_ELEMENTS(leaps); i++)
        if (time >= leaps[i].since)
            return leaps[i].leap_seconds - GPS_EPOCH - GPS_ADJUSTMENT;
    return 0;
}

/* LAS wants 16 bits filled. The margin forgives a source that slightly overshoots its scale. */
static double scale_to_16_bits(double brightest)
{
    static const double full_scales[] = {1, 255, G_MAXUINT16};
    for (gsize i = 0; i < G_N_ELEMENTS(full_scales); i++)
        if (brightest <= 1.01 * full_scales[i])
            return G_MAXUINT16 / full_scales[i];
    return G_MAXUINT16 / brightest;
}

static SwCloudLayout choose_layout(const SwPointSummary *summary)
{
    SwVec3 centre = sw_vec3_lerp(summary->box.low, summary->box.high, 0.5);
    double reach = sw_vec3_distance(centre, summary->box.high) + 1;
    double step = FINEST_STEP;
    while (reach / step > G_MAXINT32)
        step *= 10;
    return (SwCloudLayout){
        .record_size = RECORD_SIZE,
        .origin = {rint(centre.x), rint(centre.y), rint(centre.z)},
        .step = step,
        .intensity_scale = scale_to_16_bits(summary->brightest),
        .time_shift = shift_to_gps_time(summary->first_time),
    };
}

static inline SwVec3 to_steps(const SwCloudLayout *layout, SwVec3 position)
{
    SwVec3 steps = sw_vec3_scale(sw_vec3_sub(position, layout->origin), 1 / layout->step);
    return sw_vec3(rint(steps.x), rint(steps.y), rint(steps.z));
}

/* The position as a reader will compute it. */
static SwVec3 as_stored(const SwCloudLayout *layout, SwVec3 position)
{
    return sw_vec3_add(sw_vec3_scale(to_steps(layout, position), layout->step), layout->origin);
}

static guint8 *put_text(guint8 *at, const char *text, gsize size)
{
    for (gsize i = 0; i < size && text[i]; i++)
        at[i] = (guint8)text[i];
    return at + size;
}

static gsize encode_header(const SwCloudLayout *layout, guint64 count, SwBox box, guint8 *bytes)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    guint encoding = ENCODING_WKT | (layout->time_shift != 0 ? ENCODING_STANDARD_GPS_TIME : 0);
    SwVec3 low = as_stored(layout, box.low), high = as_stored(layout, box.high);
    SwVec3 origin = layout->origin;
    const double frame[] = {layout->step, layout->step, layout->step, origin.x, origin.y, origin.z,
                            high.x,       low.x,        high.y,       low.y,    high.z,   low.z};

    memset(bytes, 0, HEADER_SIZE);
    guint8 *at = put_text(bytes, "LASF", 4) + 2; /* no file source */
    at = sw_put_integer(at, encoding, 2) + 16;   /* no project GUID */
    at = sw_put_integer(at, 1, 1);
    at = sw_put_integer(at, 4, 1);
    at = put_text(at, "OTHER", 32);
    at = put_text(at, "Scanweave " SW_VERSION, 32);
    at = sw_put_integer(at, g_date_time_get_day_of_year(now), 2);
    at = sw_put_integer(at, g_date_time_get_year(now), 2);
    at = sw_put_integer(at, HEADER_SIZE, 2);
    at = sw_put_integer(at, HEADER_SIZE, 4) + 4; /* points follow; no variable-length records */
    at = sw_put_integer(at, RECORD_FORMAT, 1);
    at = sw_put_integer(at, RECORD_SIZE, 2) + 24; /* legacy counts must be zero in this format */
    for (gsize i = 0; i < G_N_ELEMENTS(frame); i++)
        at = sw_put_double(at, frame[i]);
    at = sw_put_integer(at + 20, count, 8); /* no waveforms or extended records */
    sw_put_integer(at, count, 8);           /* all are first returns */
    return HEADER_SIZE;
}

static void encode_points(const SwCloudLayout *layout, const SwMapPoint *points, guint count,
                          guint8 *bytes)
{
    for (guint i = 0; i < count; i++) {
        SwVec3 steps = to_steps(layout, points[i].position);
        double intensity = points[i].intensity * layout->intensity_scale + 0.5;
        bytes = sw_put_integer(bytes, (gint64)steps.x, 4);
        bytes = sw_put_integer(bytes, (gint64)steps.y, 4);
        bytes = sw_put_integer(bytes, (gint64)steps.z, 4);
        bytes = sw_put_integer(bytes, intensity > 0 ? (guint)MIN(intensity, G_MAXUINT16) : 0, 2);
        bytes = sw_put_integer(bytes, FIRST_OF_ONE_RETURN, 1);
        bytes = sw_put_integer(bytes, 0, 7); /* flags, class, user data, scan angle, source */
        bytes = sw_put_double(bytes, points[i].time + layout->time_shift);
    }
}

const SwCloudFormat sw_cloud_format_las = {choose_layout, encode_header, encode_points};
