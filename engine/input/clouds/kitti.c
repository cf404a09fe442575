/* Bare records of little-endian floats: x, y, z and reflectance as KITTI has them, and in nuScenes
 * also the beam. */
#include "input/clouds/cloud-format.h"

#include <math.h>

#define FEWEST_TELLING_POINTS 16

static gboolean is_whole(float value)
{
    return value == floorf(value);
}

/* Read five at a time, the numbers of KITTI's records would put coordinates in the last place. */
static gboolean has_beams(const SwFile *file, SwBytes head)
{
    const gsize record_size = 5 * sizeof(float);
    gboolean has_fractions = FALSE;
    if (file->size % record_size != 0 || head.size < FEWEST_TELLING_POINTS * record_size)
        return FALSE;
    for (SwBytes record; !(record = sw_bytes_take(&head, record_size)).overrun;) {
        has_fractions |= !is_whole(sw_bytes_f32(&record));
        sw_bytes_skip(&record, 3 * sizeof(float));
        float beam = sw_bytes_f32(&record);
        if (!(beam >= 0 && beam <= G_MAXUINT8 && is_whole(beam)))
            return FALSE;
    }
    return has_fractions;
}

static gboolean read_header(SwFile *file, SwBytes head, SwCloudHeader *header, GError **error)
{
    static const char *const names[] = {"x", "y", "z", "reflectance", "ring"};
    gsize count = has_beams(file, head) ? 5 : 4;
    for (gsize i = 0; i < count; i++)
        sw_layout_add(&header->layout, sw_bytes_of_text(names[i]), (SwScalar){'F', 4}, 1);
    /* Rounded up, so that a file that ends within a point is reported as cut off. */
    header->points = (file->size + header->layout.record_size - 1) / header->layout.record_size;
    return TRUE;
}

const SwCloudFormat sw_kitti_format = {"KITTI", ".bin", NULL, read_header};
