/* An open project and the threads that map into it: the one door for both front ends.
 *
 * Any thread may call anything here. Calls that take a GError may wait for the disk or the engine;
 * the window uses their twins in mapper/mapper-async.h. The others return at once.
 *
 * The "changed" signal, without arguments, says that there is a newer snapshot. It is emitted from
 * one coalesced callback, in the main context of the thread that asked for the mapper. */
#pragma once

#include "mapper/edit.h"
#include "mapper/snapshot.h"
#include "output/export.h"
#include "project/project.h"

#include <gio/gio.h>

#define SW_TYPE_MAPPER (sw_mapper_get_type())
G_DECLARE_FINAL_TYPE(SwMapper, sw_mapper, SW, MAPPER, GObject)

/* Creates a project and starts to map a recording into it. An existing file is replaced only with
 * `force` (else SW_ERROR_EXISTS), and only once the recording has given a usable scan. */
SwMapper *sw_mapper_create(const char *recording_path, const char *project_path,
                           const SwSettings *settings, gboolean force, GError **error);

/* Opens a project. Its recording is not needed. */
SwMapper *sw_mapper_open(const char *project_path, GError **error);

/* Starts to map the rest of the recording, with the project's own settings; only the number of
 * threads (0 for automatic) is chosen anew. `recording_path` is NULL unless the recording has
 * moved; it must have the project's fingerprint. Starts nothing if the project is finished or is
 * being mapped. */
gboolean sw_mapper_resume(SwMapper *self, const char *recording_path, int threads, GError **error);

/* Before resuming: says where the project's file of poses has moved to. */
void sw_mapper_locate_poses(SwMapper *self, const char *path);

void sw_mapper_set_paused(SwMapper *self, gboolean paused);

/* Asks the mapping to end. Within a second the state is SW_MAPPER_STOPPED. */
void sw_mapper_stop(SwMapper *self);

/* Waits until nothing is being mapped. FALSE if the mapping failed. */
gboolean sw_mapper_wait(SwMapper *self, GError **error);

/* Stops the mapping and leaves one file on disk. Dropping the last reference does the same, but
 * cannot report a failure. */
gboolean sw_mapper_close(SwMapper *self, GError **error);

/* The present state. The caller unrefs it. */
SwSnapshot *sw_mapper_get_snapshot(SwMapper *self);

/* For reading: its path, its source and, on any thread, sw_project_load_map_cloud(). It lives as
 * long as the mapper. */
SwProject *sw_mapper_get_project(SwMapper *self);

/* Returns once the edit is safe on disk and the map has its new shape. Also works while mapping.
 * `outcome` is empty, or NULL. */
gboolean sw_mapper_edit(SwMapper *self, const SwEdit *edit, SwEditOutcome *outcome, GError **error);

/* Registers and scores two keyframes, and changes nothing: SW_EDIT_ADD adds the loop. That runs
 * from the earlier keyframe to the later. Fails with SW_ERROR_FAILED if they do not match. */
gboolean sw_mapper_join(SwMapper *self, const SwJoin *join, SwEdge *loop, GError **error);

/* Writes the map as it is at the call, also while mapping. The rest is as for sw_export(). */
gboolean sw_mapper_export(SwMapper *self, const char *path, const SwExportOptions *options,
                          SwExportProgressFunc progress, gpointer progress_data,
                          SwExportSize *written, GCancellable *cancellable, GError **error);
