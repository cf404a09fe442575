/* A stretch of a map that cannot be trusted as it is, and the words for it. Plain values. */
#pragma once

#include <glib.h>

typedef enum {
    SW_MAP_SOUND,
    SW_MAP_CHECK,  /* it has problems, and hangs together */
    SW_MAP_BROKEN, /* a real part of it hangs on nothing, or there is hardly a map */
} SwMapVerdict;

/* These numbers are stored in project files. */
typedef enum {
    SW_PROBLEM_LOST = 0,
    SW_PROBLEM_GAP = 1,      /* in the recording */
    SW_PROBLEM_DETACHED = 2, /* by a disabled step */
    SW_PROBLEM_WEAK = 3,
    SW_PROBLEM_CONTRADICTION = 4, /* a loop that is obeyed against the rest of the map */
    SW_PROBLEM_UNMAPPED = 5,      /* most scans are lost */
    SW_PROBLEM_EMPTY = 6,
    SW_PROBLEM_UNCHECKED = 7, /* it was begun by a release that did not check its steps */
} SwProblemKind;

#define SW_PROBLEM_KIND_COUNT 8

/* What tells one problem from another, and what a dismissal keeps of it. */
typedef struct {
    SwProblemKind kind;
    guint first_scan, last_scan; /* places among the map's scans as they were stored */
    gboolean is_break;           /* no trusted edges lead across */
    int recording;               /* of the first scan */
} SwProblemKey;

typedef struct {
    SwProblemKey key;
    double from_time, to_time;       /* the stamps of its first and last scan */
    double from_elapsed, to_elapsed; /* the same in the map's elapsed time */
    int from_keyframe,
        to_keyframe;   /* the nearest with points on either side, where there are any */
    int first, second; /* the two to align next; the same if there are none */
    int edge;          /* the id of the loop or the disabled step that is its cause, or 0 */
    guint n_adrift;    /* scans that hang on nothing because of it */
    gboolean is_fatal; /* it makes the map broken */
} SwMapProblem;

/* Untranslated, for JSON: "sound", "check", "broken"; "lost", "gap" and so on. */
const char *sw_map_verdict_name(SwMapVerdict verdict);
const char *sw_problem_kind_name(SwProblemKind kind);

/* Translated: a heading, what is wrong, what to do, and the last two together. The caller frees
 * those that are not const. */
const char *sw_map_problem_title(const SwMapProblem *problem);
char *sw_map_problem_describe(const SwMapProblem *problem);
const char *sw_map_problem_advise(const SwMapProblem *problem);
char *sw_map_problem_explain(const SwMapProblem *problem);

static inline gboolean sw_map_problem_has_sides(const SwMapProblem *problem)
{
    return problem->first != problem->second;
}

/* Nothing makes a map without points sound. */
static inline gboolean sw_map_problem_is_dismissible(const SwMapProblem *problem)
{
    return problem->key.kind != SW_PROBLEM_EMPTY;
}

/* Whether a problem is what remains of an earlier one: of its kind, within it, and no graver. */
gboolean sw_problem_key_covers(const SwProblemKey *earlier, const SwProblemKey *key);
