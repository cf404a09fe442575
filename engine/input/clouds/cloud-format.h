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
    char delimiter; /* of a table's cells; 0 for text that is only words */
} SwCloudHeader;

typedef struct {
    const char *name, *extension;
    /* NULL for a format without a signature, which only its extension can tell. */
    gboolean (*recognise)(SwBytes head);
    /* `head` is the start of `file`, and `header` is zero-filled. */
    gboolean (*read_header)(SwFile *file, SwBytes head, SwCloudHeader *header, GError **error);
    gboolean is_table; /* its extension is also that of notes, poses and labels */
} SwCloudFormat;

extern const SwCloudFormat sw_bare_format, sw_las_format, sw_laz_format, sw_pcd_format,
    sw_ply_format;

/* One format, under each of its extensions. */
#define SW_TEXT_FORMATS 5
extern const SwCloudFormat sw_text_formats[SW_TEXT_FORMATS];
