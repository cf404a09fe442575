/* The calls of mapper/mapper.h that may wait, run on other threads so that a window never does.
 * Arguments are copied, and every callback comes in the caller's main context. */
#pragma once

#include "mapper/mapper.h"

/* Both end with sw_mapper_new_finish(). Cancelling closes the mapper instead of returning it. */
void sw_mapper_create_async(const char *recording_path, const char *project_path,
                            const SwSettings *settings, gboolean force, GCancellable *cancellable,
                            GAsyncReadyCallback callback, gpointer data);
void sw_mapper_open_async(const char *project_path, GCancellable *cancellable,
                          GAsyncReadyCallback callback, gpointer data);
SwMapper *sw_mapper_new_finish(GAsyncResult *result, GError **error);

/* These three take effect in the order of the calls, and end with sw_mapper_finish(). */
void sw_mapper_resume_async(SwMapper *self, const char *recording_path, int threads,
                            GAsyncReadyCallback callback, gpointer data);
void sw_mapper_edit_async(SwMapper *self, const SwEdit *edit, GAsyncReadyCallback callback,
                          gpointer data);
void sw_mapper_close_async(SwMapper *self, GAsyncReadyCallback callback, gpointer data);
gboolean sw_mapper_finish(SwMapper *self, GAsyncResult *result, GError **error);

/* For an edit, in place of sw_mapper_finish(). The edit's `progress` comes in the caller's main
 * context too, and not after `callback`. */
gboolean sw_mapper_edit_finish(SwMapper *self, GAsyncResult *result, SwEditOutcome *outcome,
                               GError **error);

/* Waits for nothing else. Once cancelled, it gives G_IO_ERROR_CANCELLED. */
void sw_mapper_join_async(SwMapper *self, const SwJoin *join, GCancellable *cancellable,
                          GAsyncReadyCallback callback, gpointer data);
gboolean sw_mapper_join_finish(SwMapper *self, GAsyncResult *result, SwEdge *loop, GError **error);

/* `progress`, which may be NULL, is given `data` too. It is not called after `callback`. */
void sw_mapper_export_async(SwMapper *self, const char *path, const SwExportOptions *options,
                            SwExportProgressFunc progress, GCancellable *cancellable,
                            GAsyncReadyCallback callback, gpointer data);
gboolean sw_mapper_export_finish(SwMapper *self, GAsyncResult *result, SwExportSize *written,
                                 GError **error);
