/* The one writer of a project: keyframes and edits in; loops, poses and commits out.
 *
 * Any thread may call, and the calls take turns. Each is one commit, and what it does depends on
 * the project and its arguments alone, never on the clock. */
#pragma once

#include "mapper/mapper.h"

typedef struct SwBackEnd SwBackEnd;

/* What the tracker hands on. */
typedef struct {
    SwKeyframe *keyframe; /* NULL once the recording has ended */
    GPtrArray *warnings;  /* SwWarning: all since the parcel before */
    double progress;
    SwImuFinding imu; /* as it is known by now */
} SwParcel;

void sw_parcel_free(SwParcel *parcel);

/* The project must outlive it. */
SwBackEnd *sw_back_end_new(SwProject *project);
void sw_back_end_free(SwBackEnd *back_end);

/* A run gives every keyframe from the first, and the scans that the project has are skipped. It
 * must be ended even if it failed to begin. If it ends before the recording does, what it has
 * stored is solved like a finished map, and a later run goes on as if it had not been. */
gboolean sw_back_end_begin_run(SwBackEnd *back_end, const SwSettings *settings, GError **error);
gboolean sw_back_end_take(SwBackEnd *back_end, SwParcel *parcel, GError **error);
gboolean sw_back_end_end_run(SwBackEnd *back_end, GError **error);

gboolean sw_back_end_edit(SwBackEnd *back_end, const SwEdit *edit, SwEditOutcome *outcome,
                          GError **error);
gboolean sw_back_end_relocate(SwBackEnd *back_end, const char *recording_path, const char *poses,
                              GError **error);

/* Returns at once, and cuts short any search for loops, now or later. */
void sw_back_end_announce_closing(SwBackEnd *back_end);
gboolean sw_back_end_close(SwBackEnd *back_end, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwParcel, sw_parcel_free)
