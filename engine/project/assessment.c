#include "project/assessment.h"

#include "base/i18n.h"
#include "project/audit.h"
#include "project/gaps.h"

/* A weak stretch is long from this many weak or lost scans and seconds on, or from as many lost
 * ones alone. It ends before this many good scans in a row. */
#define LONG_SCANS 10
#define LONG_SECONDS 2.0
#define RESPITE_SCANS 5

/* The scans of all parts that have keyframes from `from` to `to`, but for the largest part's. */
static guint count_adrift(const SwAudit *audit, int from, int to)
{
    g_autoptr(GHashTable) counted = g_hash_table_new(NULL, NULL);
    guint sum = 0, largest = 0;
    for (int id = from; id != sw_audit_next_of(audit, to); id = sw_audit_next_of(audit, id)) {
        guint *size = &audit->part_sizes[sw_parts_find(audit->parts, id)];
        if (sw_audit_has_points(audit, id) && g_hash_table_add(counted, size)) {
            sum += *size;
            largest = MAX(largest, *size);
        }
    }
    return sum - largest;
}

/* Its id, or 0. */
static int find_disabled_step(const SwMap *map, int from, int to)
{
    for (int id = from; id != to;) {
        id = sw_map_walk(map, id, 1);
        const SwEdge *step = sw_map_find_edge(map, -id);
        if (step && step->state != SW_EDGE_ACCEPTED)
            return step->id;
    }
    return 0;
}

/* From the last scan that was tracked in `from` to the first in `to`. */
static void add_break(SwAudit *audit, int from, int to)
{
    guint first = audit->spans[from].end - 1, last = audit->spans[to].first;
    while (first > audit->spans[from].first && sw_audit_is_lost(audit, first))
        first--;
    while (last + 1 < audit->spans[to].end && sw_audit_is_lost(audit, last))
        last++;
    for (guint scan = first + 1; scan <= last; scan++)
        audit->in_break[scan] = TRUE;

    int disabled = find_disabled_step(audit->map, from, to);
    SwMapProblem problem =
        sw_audit_problem_over(audit, disabled ? SW_PROBLEM_DETACHED : SW_PROBLEM_LOST, first, last);
    problem.key.is_break = TRUE;
    problem.edge = disabled;
    problem.n_adrift = count_adrift(audit, from, to);
    problem.is_fatal = problem.n_adrift > audit->most_strays;

    /* Where the outer sides see each other, the strays between them can wait. */
    double apart = sw_vec3_distance(audit->map->keyframes[from].map_from_keyframe.translation,
                                    audit->map->keyframes[to].map_from_keyframe.translation);
    if (sw_parts_are_joined(audit->parts, from, to) ||
        apart > audit->map->keyframes[from].keyframe->scene_size)
        problem.second = sw_audit_seek_points(audit, sw_audit_next_of(audit, from), 1);
    g_array_append_val(audit->found, problem);
}

/* A break lies wherever the points pass from one part to another. Breaks with only a few stray
 * scans between them are one, so any two real parts that follow each other are the sides of one. */
static void find_breaks(SwAudit *audit, SwAuditSpan recording)
{
    int from = SW_NO_KEYFRAME, to = SW_NO_KEYFRAME;
    guint since = 0;
    for (int previous = sw_audit_seek_points(audit, audit->scans[recording.first].keyframe, 1),
             id = previous;
         id != SW_NO_KEYFRAME;
         previous = id, id = sw_audit_seek_points(audit, sw_audit_next_of(audit, id), 1)) {
        if (!sw_parts_are_joined(audit->parts, previous, id)) {
            from = from == SW_NO_KEYFRAME ? previous : from;
            to = id;
            since = 0;
        }
        since += sw_audit_count_mapped(audit, id);
        if (from != SW_NO_KEYFRAME && since > audit->most_strays) {
            add_break(audit, from, to);
            from = SW_NO_KEYFRAME;
        }
    }
    if (from != SW_NO_KEYFRAME)
        add_break(audit, from, to);
}

/* A loop that closes far away does not say how the two sides of a gap fit. */
static gboolean is_aligned(const SwMap *map, const SwMapProblem *gap)
{
    for (guint i = 0; i < map->n_loops; i++) {
        const SwEdge *loop = &map->loops[i];
        if (sw_edge_is_trusted(loop) && loop->from == gap->first && loop->to == gap->second)
            return TRUE;
    }
    return FALSE;
}

/* A gap at which a break begins is its cause. */
static void blame_gap(SwAudit *audit, guint scan)
{
    for (guint i = 0; i < audit->found->len; i++) {
        SwProblemKey *key = &g_array_index(audit->found, SwMapProblem, i).key;
        if (key->kind == SW_PROBLEM_LOST && key->first_scan + 1 == scan)
            key->kind = SW_PROBLEM_GAP;
    }
}

static void find_gaps(SwAudit *audit, SwAuditSpan recording)
{
    guint count = recording.end - recording.first;
    g_autofree double *times = g_new(double, count);
    for (guint i = 0; i < count; i++)
        times[i] = audit->scans[recording.first + i].time;
    g_autoptr(GArray) gaps = sw_find_gaps(audit->map, times, recording.first, count);
    for (guint i = 0; i < gaps->len; i++) {
        guint scan = g_array_index(gaps, guint, i);
        SwMapProblem gap = sw_audit_problem_over(audit, SW_PROBLEM_GAP, scan - 1, scan);
        if (audit->in_break[scan])
            blame_gap(audit, scan);
        else if (!is_aligned(audit->map, &gap))
            g_array_append_val(audit->found, gap);
    }
}

static gboolean is_poor(const SwAudit *audit, guint scan)
{
    return !audit->in_break[scan] &&
           (sw_audit_is_lost(audit, scan) || audit->scans[scan].health == SW_HEALTH_WEAK);
}

/* Appends the stretch that begins at `first` if it is long, and returns its last scan. */
static guint follow_weak_stretch(const SwAudit *audit, SwAuditSpan recording, guint first,
                                 GArray *stretches)
{
    guint last = first, count = 0, lost = 0;
    for (guint scan = first; scan < recording.end && scan <= last + RESPITE_SCANS; scan++) {
        if (is_poor(audit, scan)) {
            last = scan;
            count++;
            lost += sw_audit_is_lost(audit, scan);
        }
    }
    double seconds = audit->scans[last].time - audit->scans[first].time;
    if ((count >= LONG_SCANS && seconds >= LONG_SECONDS) || lost >= LONG_SCANS ||
        2 * count > recording.end - recording.first) {
        SwMapProblem stretch = sw_audit_problem_over(
            audit, 2 * lost > count ? SW_PROBLEM_LOST : SW_PROBLEM_WEAK,
            MAX(first, recording.first + 1) - 1, MIN(last + 1, recording.end - 1));
        g_array_append_val(stretches, stretch);
    }
    return last;
}

/* One is mended once its sides hold together without the steps of any. */
static void add_unmended(SwAudit *audit, const GArray *stretches)
{
    g_autofree gboolean *is_cut = g_new0(gboolean, audit->map->n_keyframes);
    for (guint i = 0; i < stretches->len; i++) {
        const SwMapProblem *stretch = &g_array_index(stretches, SwMapProblem, i);
        int id = audit->scans[MIN(stretch->key.first_scan + 1, stretch->key.last_scan)].keyframe;
        while (id != stretch->to_keyframe) {
            id = sw_audit_next_of(audit, id);
            is_cut[id] = TRUE;
        }
    }
    g_autoptr(SwParts) firm = sw_parts_new(audit->map, is_cut);
    for (guint i = 0; i < stretches->len; i++) {
        const SwMapProblem *stretch = &g_array_index(stretches, SwMapProblem, i);
        if (!sw_map_problem_has_sides(stretch) || !is_cut[stretch->second] ||
            !sw_parts_are_joined(firm, stretch->first, stretch->second))
            g_array_append_vals(audit->found, stretch, 1);
    }
}

static void search_recordings(SwAudit *audit)
{
    g_autoptr(GArray) stretches = g_array_new(FALSE, FALSE, sizeof(SwMapProblem));
    SwAuditSpan recording = {0};
    for (guint place = 0; place < audit->map->n_keyframes; place++) {
        int id = audit->map->order[place];
        if (sw_audit_next_of(audit, id) != SW_NO_KEYFRAME)
            continue;
        recording = (SwAuditSpan){recording.end, audit->spans[id].end};
        find_breaks(audit, recording);
        find_gaps(audit, recording);
        for (guint scan = recording.first; scan < recording.end; scan++) {
            if (is_poor(audit, scan))
                scan = follow_weak_stretch(audit, recording, scan, stretches);
        }
    }
    add_unmended(audit, stretches);
}

/* One that the program accepted has lost its weight, and does no harm. */
static void find_contradictions(SwAudit *audit)
{
    for (guint i = 0; i < audit->map->n_loops; i++) {
        const SwEdge *loop = &audit->map->loops[i];
        if (!loop->contradicts || loop->decided_by != SW_DECIDED_BY_PERSON)
            continue;
        SwMapProblem problem =
            sw_audit_problem_over(audit, SW_PROBLEM_CONTRADICTION, audit->spans[loop->from].first,
                                  audit->spans[loop->to].first);
        problem.edge = loop->id;
        problem.second = problem.first;
        g_array_append_val(audit->found, problem);
    }
}

static gboolean is_mostly_lost(const SwAudit *audit)
{
    guint mapped = 0;
    for (guint id = 0; id < audit->map->n_keyframes; id++)
        mapped += audit->part_sizes[id];
    return 2 * mapped < audit->n_scans;
}

static void add_overall(SwAudit *audit, SwProblemKind kind)
{
    SwMapProblem problem = {.key = {kind, .recording = SW_FIRST_RECORDING}};
    if (audit->n_scans > 0)
        problem = sw_audit_problem_over(audit, kind, 0, audit->n_scans - 1);
    problem.second = problem.first;
    problem.is_fatal = kind != SW_PROBLEM_UNCHECKED;
    g_array_prepend_val(audit->found, problem);
}

static int compare_problems(gconstpointer a, gconstpointer b)
{
    guint first = ((const SwMapProblem *)a)->key.first_scan;
    guint second = ((const SwMapProblem *)b)->key.first_scan;
    return (first > second) - (first < second);
}

static void find_problems(SwAudit *audit)
{
    if (audit->map->n_points == 0) {
        add_overall(audit, SW_PROBLEM_EMPTY);
        return;
    }
    search_recordings(audit);
    find_contradictions(audit);
    g_array_sort(audit->found, compare_problems);
    if (!audit->map->steps_were_checked)
        add_overall(audit, SW_PROBLEM_UNCHECKED);
    if (is_mostly_lost(audit))
        add_overall(audit, SW_PROBLEM_UNMAPPED);
}

static gboolean is_dismissed(const SwMap *map, const SwMapProblem *problem)
{
    for (guint i = 0; sw_map_problem_is_dismissible(problem) && i < map->n_dismissals; i++) {
        if (sw_problem_key_covers(&map->dismissals[i], &problem->key))
            return TRUE;
    }
    return FALSE;
}

SwAssessment sw_assess(const SwMap *map)
{
    g_auto(SwAudit) audit = sw_audit_new(map);
    find_problems(&audit);
    sw_audit_number_as_stored(&audit);
    SwAssessment assessment = {SW_MAP_SOUND, g_array_new(FALSE, FALSE, sizeof(SwMapProblem)),
                               g_array_new(FALSE, FALSE, sizeof(SwMapProblem))};
    for (guint i = 0; i < audit.found->len; i++) {
        const SwMapProblem *problem = &g_array_index(audit.found, SwMapProblem, i);
        if (is_dismissed(map, problem)) {
            g_array_append_vals(assessment.dismissed, problem, 1);
            continue;
        }
        g_array_append_vals(assessment.problems, problem, 1);
        SwMapVerdict verdict = problem->is_fatal ? SW_MAP_BROKEN : SW_MAP_CHECK;
        assessment.verdict = MAX(assessment.verdict, verdict);
    }
    return assessment;
}

void sw_assessment_clear(SwAssessment *assessment)
{
    g_clear_pointer(&assessment->problems, g_array_unref);
    g_clear_pointer(&assessment->dismissed, g_array_unref);
}

const char *sw_assessment_describe(const SwAssessment *assessment)
{
    if (assessment->verdict == SW_MAP_BROKEN)
        return _("The map is broken: parts of it are missing, or may lie in the wrong place.");
    if (assessment->verdict == SW_MAP_CHECK)
        return _("The map hangs together, but has places that you should check.");
    return assessment->dismissed->len > 0
               ? _("The map has no problems but those that were dismissed.")
               : _("No problems were found in the map.");
}
