/* A map's scans along its path, and its parts: what the search for problems works on. */
#pragma once

#include "project/parts.h"

/* A point of the path without its pose, which would take longer than all the rest. */
typedef struct {
    double time;
    SwHealth health;
    int keyframe;
} SwAuditScan;

/* Places in the path. */
typedef struct {
    guint first, end;
} SwAuditSpan;

typedef struct {
    const SwMap *map;
    SwAuditScan *scans;
    guint n_scans;
    SwAuditSpan *spans; /* per keyframe: its scans */
    gboolean *in_break; /* per scan */
    SwParts *parts;
    guint *part_sizes; /* by a part's first keyframe: the scans that gave it points */
    double most_strays;
    GArray *found; /* with places in the path in their keys */
} SwAudit;

SwAudit sw_audit_new(const SwMap *map);
void sw_audit_clear(SwAudit *audit);

static inline gboolean sw_audit_has_points(const SwAudit *audit, int keyframe)
{
    return audit->map->keyframes[keyframe].n_points > 0;
}

static inline int sw_audit_next_of(const SwAudit *audit, int keyframe)
{
    return sw_map_walk(audit->map, keyframe, 1);
}

static inline gboolean sw_audit_is_lost(const SwAudit *audit, guint scan)
{
    return audit->scans[scan].health == SW_HEALTH_LOST;
}

/* The recording's nearest keyframe with points, from this one on in the direction 1 or -1. */
int sw_audit_seek_points(const SwAudit *audit, int keyframe, int direction);

/* The scans that gave the keyframe its points. */
guint sw_audit_count_mapped(const SwAudit *audit, int keyframe);

/* From one place in the path to another. With the nearest points on either side as its sides, if it
 * has two. */
SwMapProblem sw_audit_problem_over(const SwAudit *audit, SwProblemKind kind, guint first,
                                   guint last);

/* Gives the keys that were found their lasting form. A recording that grows moves the later ones
 * along the path, and a dismissal must not slip. */
void sw_audit_number_as_stored(SwAudit *audit);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwAudit, sw_audit_clear)
