/* ASPRS LAS 1.4 with point data record format 6, and LAS 1.2 with format 1. */
#include "config.h"
#include "output/formats/cloud-encoder.h"

#define ENCODING_STANDARD_GPS_TIME 0x01
#define ENCODING_WKT 0x10 /* required from record format 6 on */

#define VLR_HEADER_SIZE 54
#define VLR_WKT 2112
#define VLR_GEO_KEYS 34735

typedef struct {
    guint minor, header_size, record_format, record_size;
    guint first_of_one_return;
} Version;

static const Version version_14 = {4, 375, 6, 30, 0x11}, version_12 = {2, 227, 1, 28, 0x09};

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
        .record_size = version_14.record_size,
        .origin = {rint(centre.x), rint(centre.y), rint(centre.z)},
        .step = step,
        .intensity_scale = scale_to_16_bits(summary->brightest),
        .time_shift = shift_to_gps_time(summary->first_time),
    };
}

static SwCloudLayout choose_layout_12(const SwPointSummary *summary)
{
    SwCloudLayout layout = choose_layout(summary);
    layout.record_size = version_12.record_size;
    return layout;
}

static inline SwVec3 to_steps(const SwCloudLayout *layout, SwVec3 position)
{
    SwVec3 steps = sw_vec3_scale(sw_vec3_sub(position, layout->origin), 1 / layout->step);
    return sw_vec3((double)lrint(steps.x), (double)lrint(steps.y), (double)lrint(steps.z));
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

static void append_record(GByteArray *bytes, guint id, const char *title, const void *content,
                          gsize size)
{
    guint8 header[VLR_HEADER_SIZE] = {0};
    guint8 *at = put_text(header + 2, "LASF_Projection", 16);
    put_text(sw_put_integer(sw_put_integer(at, id, 2), size, 2), title, 32);
    g_byte_array_append(g_byte_array_append(bytes, header, sizeof header), content, size);
}

/* LAS 1.2 knows no WKT, and names the system by the keys of GeoTIFF. */
static void append_geo_keys(GByteArray *bytes, const SwCrs *crs)
{
    const guint height_unit = (guint)crs->height_unit.code, n_keys = crs->vertical ? 5 : 4;
    const guint rows[][4] = {
        {1, 1, 0, n_keys}, /* the directory's version */
        {1024, 0, 1, 1},   /* the model is projected */
        {3072, 0, 1, (guint)crs->horizontal},
        {3076, 0, 1, (guint)crs->unit.code},
        {crs->vertical ? 4096 : 4099, 0, 1, crs->vertical ? (guint)crs->vertical : height_unit},
        {4099, 0, 1, height_unit},
    };
    guint8 content[sizeof rows], *at = content;
    for (guint i = 0; i < 4 * (n_keys + 1); i++)
        at = sw_put_integer(at, rows[i / 4][i % 4], 2);
    append_record(bytes, VLR_GEO_KEYS, "GeoTIFF keys", content, at - content);
}

static GBytes *encode_header(const Version *version, const SwCloudLayout *layout, guint64 count,
                             SwBox box)
{
    gboolean is_14 = version == &version_14;
    GByteArray *bytes = g_byte_array_set_size(g_byte_array_new(), version->header_size);
    memset(bytes->data, 0, bytes->len);
    if (layout->crs && is_14)
        append_record(bytes, VLR_WKT, "OGC WKT", layout->crs->wkt, strlen(layout->crs->wkt) + 1);
    else if (layout->crs)
        append_geo_keys(bytes, layout->crs);

    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    guint encoding =
        (is_14 ? ENCODING_WKT : 0) | (layout->time_shift != 0 ? ENCODING_STANDARD_GPS_TIME : 0);
    SwVec3 low = as_stored(layout, box.low), high = as_stored(layout, box.high);
    SwVec3 origin = layout->origin;
    const double frame[] = {layout->step, layout->step, layout->step, origin.x, origin.y, origin.z,
                            high.x,       low.x,        high.y,       low.y,    high.z,   low.z};

    guint8 *at = put_text(bytes->data, "LASF", 4) + 2; /* no file source */
    at = sw_put_integer(at, encoding, 2) + 16;         /* no project GUID */
    at = sw_put_integer(at, 1, 1);
    at = sw_put_integer(at, version->minor, 1);
    at = put_text(at, "OTHER", 32);
    at = put_text(at, "Scanweave " SW_VERSION, 32);
    at = sw_put_integer(at, g_date_time_get_day_of_year(now), 2);
    at = sw_put_integer(at, g_date_time_get_year(now), 2);
    at = sw_put_integer(at, version->header_size, 2);
    at = sw_put_integer(at, bytes->len, 4);
    at = sw_put_integer(at, layout->crs != NULL, 4); /* variable-length records */
    at = sw_put_integer(at, version->record_format, 1);
    at = sw_put_integer(at, version->record_size, 2);
    at = sw_put_integer(at, is_14 ? 0 : count, 4);      /* legacy counts must be zero in format 6 */
    at = sw_put_integer(at, is_14 ? 0 : count, 4) + 16; /* all are first returns */
    for (gsize i = 0; i < G_N_ELEMENTS(frame); i++)
        at = sw_put_double(at, frame[i]);
    if (is_14) /* after no waveforms and no extended records */
        sw_put_integer(sw_put_integer(at + 20, count, 8), count, 8);
    return g_byte_array_free_to_bytes(bytes);
}

static GBytes *encode_header_14(const SwCloudLayout *layout, guint64 count, SwBox box)
{
    return encode_header(&version_14, layout, count, box);
}

static GBytes *encode_header_12(const SwCloudLayout *layout, guint64 count, SwBox box)
{
    return encode_header(&version_12, layout, count, box);
}

static guint8 *encode_points(const SwCloudLayout *given, const SwMapPoint *points, guint count,
                             guint8 *bytes)
{
    const SwCloudLayout layout = *given; /* or every byte written could have changed it */
    const Version version = layout.record_size == version_14.record_size ? version_14 : version_12;
    for (guint i = 0; i < count; i++) {
        SwVec3 steps = to_steps(&layout, points[i].position);
        double intensity = points[i].intensity * layout.intensity_scale + 0.5;
        guint8 *at = sw_put_integer(bytes, (gint64)steps.x, 4);
        at = sw_put_integer(at, (gint64)steps.y, 4);
        at = sw_put_integer(at, (gint64)steps.z, 4);
        at = sw_put_integer(at, intensity > 0 ? (guint)MIN(intensity, G_MAXUINT16) : 0, 2);
        sw_put_integer(at, version.first_of_one_return, 8); /* no class, scan angle or source */
        bytes += version.record_size;
        sw_put_double(bytes - 8, points[i].time + layout.time_shift);
    }
    return bytes;
}

const SwCloudEncoder sw_cloud_encoder_las = {choose_layout, encode_header_14, encode_points};
const SwCloudEncoder sw_cloud_encoder_las_12 = {choose_layout_12, encode_header_12, encode_points,
                                                G_MAXUINT32};
