/* What a format of cloud files implements: a file of its own and a row in cloud-file.c. */
#pragma once

#include "input/clouds/layout.h"
#include "input/parsing/file.h"

typedef enum {
    SW_ENCODING_BINARY, /* packed records */
    SW_ENCODING_TEXT,   /* a line for each point */
    SW_ENCODING_LZF,    /* two sizes, then the fields one after another, compressed */
} SwEncoding;

typedef struct {
    SwLayout layout;
    SwEncoding encoding;
    guint64 points; /* as claimed */
    guint64 offset; /* of the first point in the file */
} SwCloudHeader;

typedef struct {
    const char *name, *extension;
    /* NULL for a format without a signature, which only its extension can tell. */
    gboolean (*recognise)(SwBytes head);
    /* `head` is the start of `file`, and `header` is zero-filled. */
    gboolean (*read_header)(SwFile *file, SwBytes head, SwCloudHeader *header, GError **error);
} SwCloudFormat;

extern const SwCloudFormat sw_kitti_format, sw_pcd_format, sw_ply_format;
