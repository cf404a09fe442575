/* The header of ASPRS's LAS, versions 1.0 to 1.4. */
#include "input/clouds/cloud-format.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/limits.h"

#include <math.h>

#define SHORTEST_HEADER 227
#define COMPRESSED 0xC0 /* bits of the point format */

/* By point format. */
static const struct {
    gsize least_size, time_at;
} point_formats[] = {{20, 0},  {28, 20}, {26, 0},  {34, 20}, {57, 20}, {63, 20},
                     {30, 22}, {36, 22}, {38, 22}, {59, 22}, {67, 22}};

static gboolean recognise(SwBytes head)
{
    return sw_bytes_start_with(head, "LASF");
}

static gboolean place_coordinates(SwBytes head, SwLayout *layout)
{
    SwBytes scales = sw_bytes_from(head, 131), shifts = sw_bytes_from(head, 155);
    for (gsize axis = 0; axis < 3; axis++) {
        SwField *field = &layout->fields[SW_ROLE_X + axis];
        sw_layout_place(layout, sw_bytes(&"xyz"[axis], 1), (SwScalar){'I', 4}, 4 * axis);
        field->scale = sw_bytes_f64(&scales);
        field->shift = sw_bytes_f64(&shifts);
        if (!isnormal(field->scale) || !isfinite(field->shift))
            return FALSE;
    }
    return TRUE;
}

static gboolean read_header(SwFile *file, SwBytes head, SwCloudHeader *header, GError **error)
{
    SwLayout *layout = &header->layout;
    guint64 format = sw_bytes_at(head, 104, 1), record_size = sw_bytes_at(head, 105, 2);
    if (format & COMPRESSED)
        return sw_fail(error, SW_ERROR_UNSUPPORTED, file->path,
                       _("is a LAZ file, which cannot be read. Convert it to LAS with “laszip -i "
                         "FILE.laz -o FILE.las” or “pdal translate FILE.laz FILE.las”"));
    header->offset = sw_bytes_at(head, 96, 4);
    if (head.size < SHORTEST_HEADER || header->offset < SHORTEST_HEADER ||
        format >= G_N_ELEMENTS(point_formats) || record_size < point_formats[format].least_size ||
        record_size > SW_MAX_FIELDS * sizeof(double) || !place_coordinates(head, layout))
        return sw_fail(error, SW_ERROR_DAMAGED, file->path, _("the LAS header is damaged"));

    /* Version 1.4 has a wider count, and may leave the old one at zero. */
    header->points = sw_bytes_at(head, 25, 1) >= 4 ? sw_bytes_at(head, 247, 8) : 0;
    if (header->points == 0)
        header->points = sw_bytes_at(head, 107, 4);
    sw_layout_place(layout, sw_bytes_of_text("intensity"), (SwScalar){'U', 2}, 12);
    if (point_formats[format].time_at)
        sw_layout_place(layout, sw_bytes_of_text("gps_time"), (SwScalar){'F', 8},
                        point_formats[format].time_at);
    sw_layout_set_record_size(layout, record_size);
    return TRUE;
}

const SwCloudFormat sw_las_format = {"LAS", ".las", recognise, read_header};
const SwCloudFormat sw_laz_format = {"LAZ", ".laz", recognise, read_header};
