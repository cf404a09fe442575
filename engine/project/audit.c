#include "project/audit.h"

/* More scans than this many, or than this share of all, are a real part of the map. */
#define STRAY_SCANS 20
#define STRAY_SHARE 0.05

int sw_audit_seek_points(const SwAudit *audit, int keyframe, int direction)
{
    while (keyframe != SW_NO_KEYFRAME && !sw_audit_has_points(audit, keyframe))
        keyframe = sw_map_walk(audit->map, keyframe, direction);
    return keyframe;
}

/* A keyframe that begins with a lost scan and has points holds those of its lost scans too. */
guint sw_audit_count_mapped(const SwAudit *audit, int keyframe)
{
    guint first = audit->spans[keyframe].first, end = audit->spans[keyframe].end, count = 0;
    for (guint scan = first; sw_audit_has_points(audit, keyframe) && scan < end; scan++)
        count += !sw_audit_is_lost(audit, scan) || sw_audit_is_lost(audit, first);
    return count;
}

SwAudit sw_audit_new(const SwMap *map)
{
    SwAudit audit = {
        .map = map,
        .scans = g_new0(SwAuditScan, map->n_scans),
        .spans = g_new0(SwAuditSpan, map->n_keyframes),
        .in_break = g_new0(gboolean, map->n_scans),
        .parts = sw_parts_new(map, NULL),
        .part_sizes = g_new0(guint, map->n_keyframes),
        .most_strays = fmin(STRAY_SCANS, STRAY_SHARE * (double)map->n_scans),
        .found = g_array_new(FALSE, FALSE, sizeof(SwMapProblem)),
    };
    for (guint place = 0; place < map->n_keyframes; place++) {
        int id = map->order[place];
        const GArray *sweeps = map->keyframes[id].keyframe->sweeps;
        for (guint i = 0; i < sweeps->len; i++) {
            const SwSweep *sweep = &g_array_index(sweeps, SwSweep, i);
            audit.scans[audit.n_scans++] = (SwAuditScan){sweep->time, sweep->health, id};
        }
        audit.spans[id] = (SwAuditSpan){audit.n_scans - sweeps->len, audit.n_scans};
        audit.part_sizes[sw_parts_find(audit.parts, id)] += sw_audit_count_mapped(&audit, id);
    }
    return audit;
}

void sw_audit_clear(SwAudit *audit)
{
    g_free(audit->scans);
    g_free(audit->spans);
    g_free(audit->in_break);
    sw_parts_free(audit->parts);
    g_free(audit->part_sizes);
    g_array_unref(audit->found);
}

SwMapProblem sw_audit_problem_over(const SwAudit *audit, SwProblemKind kind, guint first,
                                   guint last)
{
    const SwMapKeyframe *entries = audit->map->keyframes;
    SwAuditScan from = audit->scans[first], to = audit->scans[last];
    int before = sw_audit_seek_points(audit, from.keyframe, -1),
        after = sw_audit_seek_points(audit, to.keyframe, 1);
    SwMapProblem problem = {
        .key = {kind, first, last, .recording = entries[from.keyframe].keyframe->recording},
        .from_time = from.time,
        .to_time = to.time,
        .from_elapsed = from.time - entries[from.keyframe].epoch,
        .to_elapsed = to.time - entries[to.keyframe].epoch,
        .from_keyframe = before == SW_NO_KEYFRAME ? from.keyframe : before,
        .to_keyframe = after == SW_NO_KEYFRAME ? to.keyframe : after,
    };
    problem.first = problem.from_keyframe;
    problem.second = before == SW_NO_KEYFRAME || after == SW_NO_KEYFRAME ? problem.first : after;
    return problem;
}

void sw_audit_number_as_stored(SwAudit *audit)
{
    g_autofree guint *stored = g_new(guint, audit->n_scans);
    for (guint id = 0, count = 0; id < audit->map->n_keyframes; id++) {
        for (guint scan = audit->spans[id].first; scan < audit->spans[id].end; scan++)
            stored[scan] = count++;
    }
    for (guint i = 0; audit->n_scans > 0 && i < audit->found->len; i++) {
        SwProblemKey *key = &g_array_index(audit->found, SwMapProblem, i).key;
        key->first_scan = stored[key->first_scan];
        key->last_scan = stored[key->last_scan];
    }
}
