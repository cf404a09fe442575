/* A first look at a recording, off the main thread. */
#pragma once

#include "input/recording.h"

typedef struct {
    char *path;
    char *project; /* a place for its project */
    gboolean has_project;
    gboolean lacks_neighbours; /* a sandbox hides the files beside it */

    /* One of these is NULL. */
    SwRecording *recording;
    GError *error;

    GError *misfit; /* of the chosen poses, without which the recording was then opened */
} SwInspection;

/* For a `path` of NULL, first simulates the demo. */
void sw_inspect_async(const char *path, const SwSettings *settings, GCancellable *cancellable,
                      GAsyncReadyCallback callback, gpointer data);

/* NULL if cancelled. */
SwInspection *sw_inspect_finish(GAsyncResult *result);

void sw_inspection_free(SwInspection *inspection);
