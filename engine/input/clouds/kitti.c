/* KITTI's scans: x, y, z and reflectance as little-endian floats, and nothing else. */
#include "input/clouds/cloud-format.h"

static gboolean read_header(SwFile *file, SwBytes head, SwCloudHeader *header, GError **error)
{
    static const char *const names[] = {"x", "y", "z", "reflectance"};
    for (gsize i = 0; i < G_N_ELEMENTS(names); i++)
        sw_layout_add(&header->layout, sw_bytes_of_text(names[i]), (SwScalar){'F', 4}, 1);
    /* Rounded up, so that a file that ends within a point is reported as cut off. */
    header->points = (file->size + header->layout.record_size - 1) / header->layout.record_size;
    return TRUE;
}

const SwCloudFormat sw_kitti_format = {"KITTI", ".bin", NULL, read_header};
