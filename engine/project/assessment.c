#include "project/assessment.h"

#include "base/i18n.h"
#include "project/gaps.h"
#include "project/parts.h"

/* More scans than this many, or than this share of all, are a real part of the map. */
#define STRAY_SCANS 20
#define STRAY_SHARE 0.05

/* A weak stretch is long from this many weak or lost scans and seconds on, and ends before this
 * many good scans in a row. */
#define LONG_SCANS 10
#define LONG_SECONDS 2.0
#define RESPITE_SCANS 5

#define NONE (-1)

/* A point of the path without its pose, which would take longer than all the rest. */
typedef struct {
    double time;
    SwHealth health;
    int keyframe;
} Scan;

typedef struct {
    const SwMap *map;
    Scan *scans;
    guint n_scans;
    guint *first_scans; /* per keyframe, and one more: its place in the path */
    gboolean *in_break; /* per scan */
    SwParts *parts;
    guint *part_sizes; /* by a part's first keyframe: the scans that gave it points */
    double most_strays;
    GArray *found;
} Audit;

static gboolean has_points(const Audit *audit, int keyframe)
{
    return audit->map->keyframes[keyframe].n_points > 0;
}

/* The nearest keyframe with points, from this one on in the direction 1 or -1; or NONE. */
static int seek_points(const Audit *audit, int keyframe, int direction)
{
    for (; keyframe >= 0 && keyframe < (int)audit->map->n_keyframes; keyframe += direction) {
        if (has_points(audit, keyframe))
            return keyframe;
    }
    return NONE;
}

static gboolean is_lost(const Audit *audit, guint scan)
{
    return audit->scans[scan].health == SW_HEALTH_LOST;
}

/* A keyframe that begins with a lost scan and has points holds those of its lost scans too. */
static guint count_mapped(const Audit *audit, int keyframe)
{
    guint first = audit->first_scans[keyframe], end = audit->first_scans[keyframe + 1], count = 0;
    for (guint scan = first; has_points(audit, keyframe) && scan < end; scan++)
        count += !is_lost(audit, scan) || is_lost(audit, first);
    return count;
}

static Audit audit_new(const SwMap *map)
{
    Audit audit = {
        .map = map,
        .scans = g_new0(Scan, map->n_scans),
        .first_scans = g_new0(guint, map->n_keyframes + 1),
        .in_break = g_new0(gboolean, map->n_scans),
        .parts = sw_parts_new(map, NULL),
        .part_sizes = g_new0(guint, map->n_keyframes),
        .most_strays = fmin(STRAY_SCANS, STRAY_SHARE * (double)map->n_scans),
        .found = g_array_new(FALSE, FALSE, sizeof(SwMapProblem)),
    };
    for (int id = 0; id < (int)map->n_keyframes; id++) {
        const GArray *sweeps = map->keyframes[id].keyframe->sweeps;
        for (guint i = 0; i < sweeps->len; i++) {
            const SwSweep *sweep = &g_array_index(sweeps, SwSweep, i);
            audit.scans[audit.n_scans++] = (Scan){sweep->time, sweep->health, id};
        }
        audit.first_scans[id + 1] = audit.n_scans;
        audit.part_sizes[sw_parts_find(audit.parts, id)] += count_mapped(&audit, id);
    }
    return audit;
}

static void audit_clear(Audit *audit)
{
    g_free(audit->scans);
    g_free(audit->first_scans);
    g_free(audit->in_break);
    sw_parts_free(audit->parts);
    g_free(audit->part_sizes);
    g_array_unref(audit->found);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Audit, audit_clear)

/* With the nearest points on either side as its sides, if it has two. */
static SwMapProblem problem_over(const Audit *audit, SwProblemKind kind, guint first, guint last)
{
    int before = seek_points(audit, audit->scans[first].keyframe, -1);
    int after = seek_points(audit, audit->scans[last].keyframe, 1);
    SwMapProblem problem = {
        .key = {kind, first, last},
        .from_time = audit->scans[first].time,
        .to_time = audit->scans[last].time,
        .from_keyframe = before == NONE ? audit->scans[first].keyframe : before,
        .to_keyframe = after == NONE ? audit->scans[last].keyframe : after,
    };
    problem.first = problem.from_keyframe;
    problem.second = before == NONE || after == NONE ? problem.first : after;
    return problem;
}

/* The scans of all parts that have keyframes from `from` to `to`, but for the largest part's. */
static guint count_adrift(const Audit *audit, int from, int to)
{
    g_autoptr(GHashTable) counted = g_hash_table_new(NULL, NULL);
    guint sum = 0, largest = 0;
    for (int id = from; id <= to; id++) {
        guint *size = &audit->part_sizes[sw_parts_find(audit->parts, id)];
        if (has_points(audit, id) && g_hash_table_add(counted, size)) {
            sum += *size;
            largest = MAX(largest, *size);
        }
    }
    return sum - largest;
}

/* Its id, or 0. */
static int find_disabled_step(const SwMap *map, int from, int to)
{
    for (int id = from + 1; id <= to; id++) {
        const SwEdge *step = sw_map_find_edge(map, -id);
        if (step && step->state != SW_EDGE_ACCEPTED)
            return step->id;
    }
    return 0;
}

/* From the last scan that was tracked in `from` to the first in `to`. */
static void add_break(Audit *audit, int from, int to)
{
    guint first = audit->first_scans[from + 1] - 1, last = audit->first_scans[to];
    while (first > audit->first_scans[from] && is_lost(audit, first))
        first--;
    while (last + 1 < audit->first_scans[to + 1] && is_lost(audit, last))
        last++;
    for (guint scan = first + 1; scan <= last; scan++)
        audit->in_break[scan] = TRUE;

    int disabled = find_disabled_step(audit->map, from, to);
    SwMapProblem problem =
        problem_over(audit, disabled ? SW_PROBLEM_DETACHED : SW_PROBLEM_LOST, first, last);
    problem.key.is_break = TRUE;
    problem.edge = disabled;
    problem.n_adrift = count_adrift(audit, from, to);
    problem.is_fatal = problem.n_adrift > audit->most_strays;

    /* Where the outer sides see each other, the strays between them can wait. */
    double apart = sw_vec3_distance(audit->map->keyframes[from].map_from_keyframe.translation,
                                    audit->map->keyframes[to].map_from_keyframe.translation);
    if (sw_parts_are_joined(audit->parts, from, to) ||
        apart > audit->map->keyframes[from].keyframe->scene_size)
        problem.second = seek_points(audit, from + 1, 1);
    g_array_append_val(audit->found, problem);
}

/* A break lies wherever the points pass from one part to another. Breaks with only a few stray
 * scans between them are one, so any two real parts that follow each other are the sides of one. */
static void find_breaks(Audit *audit)
{
    int from = NONE, to = NONE;
    guint since = 0;
    for (int previous = seek_points(audit, 0, 1), id = previous; id != NONE;
         previous = id, id = seek_points(audit, id + 1, 1)) {
        if (!sw_parts_are_joined(audit->parts, previous, id)) {
            from = from == NONE ? previous : from;
            to = id;
            since = 0;
        }
        since += count_mapped(audit, id);
        if (from != NONE && since > audit->most_strays) {
            add_break(audit, from, to);
            from = NONE;
        }
    }
    if (from != NONE)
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
static void blame_gap(Audit *audit, guint scan)
{
    for (guint i = 0; i < audit->found->len; i++) {
        SwProblemKey *key = &g_array_index(audit->found, SwMapProblem, i).key;
        if (key->kind == SW_PROBLEM_LOST && key->first_scan + 1 == scan)
            key->kind = SW_PROBLEM_GAP;
    }
}

static void find_gaps(Audit *audit)
{
    g_autoptr(GArray) gaps = sw_find_gaps(audit->map);
    for (guint i = 0; i < gaps->len; i++) {
        guint scan = g_array_index(gaps, guint, i);
        SwMapProblem gap = problem_over(audit, SW_PROBLEM_GAP, scan - 1, scan);
        if (audit->in_break[scan])
            blame_gap(audit, scan);
        else if (!is_aligned(audit->map, &gap))
            g_array_append_val(audit->found, gap);
    }
}

static gboolean is_poor(const Audit *audit, guint scan)
{
    return !audit->in_break[scan] &&
           (is_lost(audit, scan) || audit->scans[scan].health == SW_HEALTH_WEAK);
}

/* Appends the stretch that begins at `first` if it is long, and returns its last scan. */
static guint follow_weak_stretch(const Audit *audit, guint first, GArray *stretches)
{
    guint last = first, count = 0, lost = 0, n_scans = audit->n_scans;
    for (guint scan = first; scan < n_scans && scan <= last + RESPITE_SCANS; scan++) {
        if (is_poor(audit, scan)) {
            last = scan;
            count++;
            lost += is_lost(audit, scan);
        }
    }
    double seconds = audit->scans[last].time - audit->scans[first].time;
    if ((count >= LONG_SCANS && seconds >= LONG_SECONDS) || 2 * count > n_scans) {
        SwMapProblem stretch =
            problem_over(audit, 2 * lost > count ? SW_PROBLEM_LOST : SW_PROBLEM_WEAK,
                         first > 0 ? first - 1 : 0, MIN(last + 1, n_scans - 1));
        g_array_append_val(stretches, stretch);
    }
    return last;
}

/* One is mended once its sides hold together without the steps of any. */
static void find_weak_stretches(Audit *audit)
{
    g_autoptr(GArray) stretches = g_array_new(FALSE, FALSE, sizeof(SwMapProblem));
    for (guint scan = 0; scan < audit->n_scans; scan++) {
        if (is_poor(audit, scan))
            scan = follow_weak_stretch(audit, scan, stretches);
    }
    g_autofree gboolean *is_cut = g_new0(gboolean, audit->map->n_keyframes);
    for (guint i = 0; i < stretches->len; i++) {
        const SwMapProblem *stretch = &g_array_index(stretches, SwMapProblem, i);
        for (int id = audit->scans[stretch->key.first_scan + 1].keyframe + 1;
             id <= stretch->to_keyframe; id++)
            is_cut[id] = TRUE;
    }
    g_autoptr(SwParts) firm = sw_parts_new(audit->map, is_cut);
    for (guint i = 0; i < stretches->len; i++) {
        const SwMapProblem *stretch = &g_array_index(stretches, SwMapProblem, i);
        if (!sw_map_problem_has_sides(stretch) || !is_cut[stretch->second] ||
            !sw_parts_are_joined(firm, stretch->first, stretch->second))
            g_array_append_vals(audit->found, stretch, 1);
    }
}

/* One that the program accepted has lost its weight, and does no harm. */
static void find_contradictions(Audit *audit)
{
    for (guint i = 0; i < audit->map->n_loops; i++) {
        const SwEdge *loop = &audit->map->loops[i];
        if (!loop->contradicts || loop->decided_by != SW_DECIDED_BY_PERSON)
            continue;
        SwMapProblem problem =
            problem_over(audit, SW_PROBLEM_CONTRADICTION, audit->first_scans[loop->from],
                         audit->first_scans[loop->to]);
        problem.edge = loop->id;
        problem.second = problem.first;
        g_array_append_val(audit->found, problem);
    }
}

static gboolean is_mostly_lost(const Audit *audit)
{
    guint mapped = 0;
    for (guint id = 0; id < audit->map->n_keyframes; id++)
        mapped += audit->part_sizes[id];
    return 2 * mapped < audit->n_scans;
}

static void add_overall(Audit *audit, SwProblemKind kind)
{
    SwMapProblem problem = {.key.kind = kind};
    if (audit->n_scans > 0)
        problem = problem_over(audit, kind, 0, audit->n_scans - 1);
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

static void find_problems(Audit *audit)
{
    if (audit->map->n_points == 0) {
        add_overall(audit, SW_PROBLEM_EMPTY);
        return;
    }
    find_breaks(audit);
    find_gaps(audit);
    find_weak_stretches(audit);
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
    g_auto(Audit) audit = audit_new(map);
    find_problems(&audit);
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
