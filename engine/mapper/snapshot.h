/* Everything that a front end shows of a mapper at one instant. It never changes, any thread may
 * read it, and it may outlive its mapper. */
#pragma once

#include "project/map.h"

typedef enum {
    SW_MAPPER_RUNNING,
    SW_MAPPER_PAUSED,
    SW_MAPPER_STOPPING,
    SW_MAPPER_STOPPED,  /* part of the recording is left; sw_mapper_resume() maps it */
    SW_MAPPER_FINISHED, /* the whole recording is mapped */
    SW_MAPPER_FAILED,   /* stopped by `error`; what was mapped before is kept */
} SwMapperState;

typedef struct {
    SwMapperState state;
    double progress;     /* the share of the recording, from 0 to 1 */
    double seconds_left; /* negative if unknown, or if nothing is running */
    gboolean replaying;  /* a resumed run has not yet reached the place where it stopped */
    gboolean read_only;

    /* Snapshots share one map for as long as only the progress changes. */
    SwMap *map;

    GStrv warnings; /* oldest first; later snapshots only add to them */
    GStrv notes;    /* those of them that need no action */
    GError *error;  /* NULL unless the state is SW_MAPPER_FAILED */
} SwSnapshot;

SwSnapshot *sw_snapshot_ref(SwSnapshot *snapshot);
void sw_snapshot_unref(SwSnapshot *snapshot);

/* For one of the snapshot's warnings. */
static inline gboolean sw_snapshot_is_note(const SwSnapshot *snapshot, const char *warning)
{
    return g_strv_contains((const char *const *)snapshot->notes, warning);
}

/* Running, paused or stopping. */
static inline gboolean sw_mapper_state_is_active(SwMapperState state)
{
    return state <= SW_MAPPER_STOPPING;
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwSnapshot, sw_snapshot_unref)
