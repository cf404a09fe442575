/* Binary PLY and PCD: different text headers over the same records of x, y, z and intensity. */
#include "config.h"
#include "output/formats/cloud-format.h"

#define HEADER_SIZE 256
#define CREDIT "Scanweave " SW_VERSION

/* Up to here a float is right to a quarter of a millimetre. */
#define FLOAT_REACH 8192.0

static SwCloudLayout choose_layout(const SwPointSummary *summary)
{
    SwBox box = summary->box;
    double reach = MAX(MAX(MAX(-box.low.x, box.high.x), MAX(-box.low.y, box.high.y)),
                       MAX(-box.low.z, box.high.z));
    gboolean is_double = reach > FLOAT_REACH;
    return (SwCloudLayout){.record_size = is_double ? 28 : 16, .is_double = is_double};
}

/* Pads the comment in which `start` ends, so that the size does not depend on the count. */
static gsize join_header(const char *start, const char *rest, guint8 *bytes)
{
    int width = HEADER_SIZE - (int)strlen(rest) - 1;
    int size = g_snprintf((char *)bytes, SW_CLOUD_MAX_HEADER, "%-*s\n%s", width, start, rest);
    g_assert(size == HEADER_SIZE);
    return HEADER_SIZE;
}

static gsize encode_ply_header(const SwCloudLayout *layout, guint64 count, SwBox box, guint8 *bytes)
{
    const char *type = layout->is_double ? "double" : "float";
    g_autofree char *rest = g_strdup_printf("element vertex %" G_GUINT64_FORMAT "\n"
                                            "property %s x\n"
                                            "property %s y\n"
                                            "property %s z\n"
                                            "property float intensity\n"
                                            "end_header\n",
                                            count, type, type, type);
    return join_header("ply\nformat binary_little_endian 1.0\ncomment " CREDIT, rest, bytes);
}

static gsize encode_pcd_header(const SwCloudLayout *layout, guint64 count, SwBox box, guint8 *bytes)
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
    return join_header("# .PCD v0.7 - " CREDIT, rest, bytes);
}

static void encode_points(const SwCloudLayout *layout, const SwMapPoint *points, guint count,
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
}

const SwCloudFormat sw_cloud_format_ply = {choose_layout, encode_ply_header, encode_points};
const SwCloudFormat sw_cloud_format_pcd = {choose_layout, encode_pcd_header, encode_points};
