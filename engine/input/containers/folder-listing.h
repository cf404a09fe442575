/* Finds the scans in a folder, among whatever else lies there. */
#pragma once

#include "input/source.h"

typedef struct {
    char *folder;       /* absolute: the context's path, or the sub-folder that holds the scans */
    GPtrArray *names;   /* in order; at least one */
    const char *stream; /* their pattern, such as "*.pcd", or sub-folder; the context owns it */
} SwFolderListing;

/* Files of different formats, or of two series with the same numbers, are different streams. So
 * are the recordings in the sub-folders of a folder that has no scans itself. */
gboolean sw_folder_listing_make(SwFolderListing *listing, const SwSourceContext *context,
                                GError **error);

/* Whether there are several numbered scans, in a format that is used for nothing else. */
gboolean sw_folder_has_series(const char *path);

void sw_folder_listing_clear(SwFolderListing *listing);
