/* PLY and PCD: different text headers over the same records of x, y, z and intensity. */
#include "config.h"
#include "output/formats/cloud-encoder.h"

#define HEADER_SIZE 320
#define CREDIT "Scanweave " SW_VERSION

/* Up to here a float is right to a quarter of a millimetre. */
#define FLOAT_REACH 8192.0

#define TEXT_STEPS 10000 /* four decimals */
#define TEXT_LIMIT 1e14  /* so that four numbers fit into a record */

static SwCloudLayout choose_layout(const SwPointSummary *summary)
{
    SwBox box = summary->box;
    double reach = MAX(MAX(MAX(-box.low.x, box.high.x), MAX(-box.low.y, box.high.y)),
                       MAX(-box.low.z, box.high.z));
    gboolean is_double = reach > FLOAT_REACH;
    return (SwCloudLayout){.record_size = is_double ? 28 : 16, .is_double = is_double};
}

static SwCloudLayout choose_text_layout(const SwPointSummary *summary)
{
    SwCloudLayout layout = choose_layout(summary);
    layout.record_size = layout.is_double ? 42 : 32;
    return layout;
}

/* Pads the comment in which `start` ends, so that the size does not depend on the count. */
static GBytes *join_header(const SwCloudLayout *layout, const char *start, const char *rest)
{
    g_autofree char *comment =
        g_strconcat(start, layout->crs ? ", " : NULL, layout->crs ? layout->crs->code : NULL, NULL);
    int width = HEADER_SIZE - (int)strlen(rest) - 1;
    char *header = g_strdup_printf("%-*s\n%s", width, comment, rest);
    g_assert(strlen(header) == HEADER_SIZE);
    return g_bytes_new_take(header, HEADER_SIZE);
}

static GBytes *join_ply_header(const SwCloudLayout *layout, const char *start, guint64 count)
{
    const char *type = layout->is_double ? "double" : "float";
    g_autofree char *rest = g_strdup_printf("element vertex %" G_GUINT64_FORMAT "\n"
                                            "property %s x\n"
                                            "property %s y\n"
                                            "property %s z\n"
                                            "property float intensity\n"
                                            "end_header\n",
                                            count, type, type, type);
    return join_header(layout, start, rest);
}

static GBytes *encode_ply_header(const SwCloudLayout *layout, guint64 count, SwBox box)
{
    return join_ply_header(layout, "ply\nformat binary_little_endian 1.0\ncomment " CREDIT, count);
}

static GBytes *encode_ascii_ply_header(const SwCloudLayout *layout, guint64 count, SwBox box)
{
    return join_ply_header(layout, "ply\nformat ascii 1.0\ncomment " CREDIT, count);
}

static GBytes *encode_pcd_header(const SwCloudLayout *layout, guint64 count, SwBox box)
{
    g_autofree char *rest = g_strdup_printf("VERSION 0.7\n"
                                            "FIELDS x y z intensity\n"
                                            "SIZE %s 4\n"
                                            "TYPE F F F F\n"
                                            "COUNT 1 1 1 1\n"
                                            "WIDTH %" G_GUINT64_FORMAT "\n"
                                            "HEIGHT 1\n"
                                            "VIEWPOINT 0 0 0 1 0 0 0\n"
                                            "POINTS %" G_GUINT64_FORMAT "\n"
                                            "DATA binary\n",
                                            layout->is_double ? "8 8 8" : "4 4 4", count, count);
    return join_header(layout, "# .PCD v0.7 - " CREDIT, rest);
}

static guint8 *encode_points(const SwCloudLayout *layout, const SwMapPoint *points, guint count,
                             guint8 *bytes)
{
    for (guint i = 0; i < count; i++) {
        SwVec3 position = points[i].position;
        if (layout->is_double) {
            bytes = sw_put_double(bytes, position.x);
            bytes = sw_put_double(bytes, position.y);
            bytes = sw_put_double(bytes, position.z);
        } else {
            bytes = sw_put_float(bytes, (float)position.x);
            bytes = sw_put_float(bytes, (float)position.y);
            bytes = sw_put_float(bytes, (float)position.z);
        }
        bytes = sw_put_float(bytes, points[i].intensity);
    }
    return bytes;
}

/* Many times quicker than printf(), and deaf to the locale. Zeros at the end are left out. */
static guint8 *put_decimal(guint8 *at, double value, char separator)
{
    guint64 steps = (guint64)(gint64)(MIN(fabs(value), TEXT_LIMIT) * TEXT_STEPS + 0.5);
    if (value < 0 && steps > 0)
        *at++ = '-';
    guint8 digits[20];
    int count = 0;
    for (guint64 whole = steps / TEXT_STEPS; count == 0 || whole > 0; whole /= 10)
        digits[count++] = (guint8)('0' + whole % 10);
    while (count > 0)
        *at++ = digits[--count];
    guint rest = steps % TEXT_STEPS;
    if (rest > 0)
        *at++ = '.';
    for (; rest > 0; rest = rest * 10 % TEXT_STEPS)
        *at++ = (guint8)('0' + rest * 10 / TEXT_STEPS);
    *at++ = (guint8)separator;
    return at;
}

static guint8 *encode_text_points(const SwCloudLayout *layout, const SwMapPoint *points,
                                  guint count, guint8 *bytes)
{
    for (guint i = 0; i < count; i++) {
        bytes = put_decimal(bytes, points[i].position.x, ' ');
        bytes = put_decimal(bytes, points[i].position.y, ' ');
        bytes = put_decimal(bytes, points[i].position.z, ' ');
        bytes = put_decimal(bytes, points[i].intensity, '\n');
    }
    return bytes;
}

const SwCloudEncoder sw_cloud_encoder_ply = {choose_layout, encode_ply_header, encode_points};
const SwCloudEncoder sw_cloud_encoder_ascii_ply = {choose_text_layout, encode_ascii_ply_header,
                                                   encode_text_points};
const SwCloudEncoder sw_cloud_encoder_pcd = {choose_layout, encode_pcd_header, encode_points};
