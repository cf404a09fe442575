/* Reads a cloud file of any format as one scan. */
#pragma once

#include "input/clouds/cloud-format.h"
#include "input/clouds/point-times.h"
#include "input/warnings.h"

/* Zero-filled is ready, once the clock is set. Keeps its buffers from file to file. */
typedef struct {
    SwPointClock clock;
    const SwCloudFormat *format; /* of the last file */
    gboolean is_only_file;       /* so that no other can show the layout if it is cut off */
    char *bare_text;             /* the layout of .bin files, once it is known */
    SwLayout bare_layout;
    SwFile file;
    guint8 *scratch;
    gsize scratch_size;
} SwCloudReader;

/* The format that a file's name promises, or NULL. */
const SwCloudFormat *sw_cloud_format_from_name(const char *name);

/* The format whose header `head` is, or NULL. */
const SwCloudFormat *sw_cloud_format_from_signature(SwBytes head);

/* Whether a file that starts with `head` is a cloud file. */
gboolean sw_cloud_file_recognise(const char *path, SwBytes head);

/* Before any file is read. Without it, the layout of .bin files is told from their content. */
gboolean sw_cloud_reader_set_bare_layout(SwCloudReader *reader, const char *text, GError **error);

/* Fills an empty scan that has its stamp. Of a file that is cut off, gives what is whole. */
gboolean sw_cloud_reader_read(SwCloudReader *reader, const char *path, SwScan *scan,
                              SwWarnings *warnings, GError **error);

void sw_cloud_reader_clear(SwCloudReader *reader);
