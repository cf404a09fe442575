#include "project/map-problem.h"

#include "base/i18n.h"

static const struct {
    const char *name, *title;
} kinds[SW_PROBLEM_KIND_COUNT] = {
    [SW_PROBLEM_LOST] = {"lost", N_("Tracking Lost")},
    [SW_PROBLEM_GAP] = {"gap", N_("Gap in the Recording")},
    [SW_PROBLEM_DETACHED] = {"detached", N_("Detached Part")},
    [SW_PROBLEM_WEAK] = {"weak", N_("Weak Tracking")},
    [SW_PROBLEM_CONTRADICTION] = {"contradiction", N_("Contradicting Loop")},
    [SW_PROBLEM_UNMAPPED] = {"unmapped", N_("Mostly Unmapped")},
    [SW_PROBLEM_EMPTY] = {"empty", N_("Nothing Mapped")},
    [SW_PROBLEM_UNCHECKED] = {"unchecked", N_("Steps Not Checked")},
};

const char *sw_map_verdict_name(SwMapVerdict verdict)
{
    /* Translators: the verdicts on a map. "check" asks the user to check it. */
    static const char *const names[] = {N_("sound"), N_("check"), N_("broken")};
    return names[verdict];
}

const char *sw_problem_kind_name(SwProblemKind kind)
{
    return kinds[kind].name;
}

const char *sw_map_problem_title(const SwMapProblem *problem)
{
    return _(kinds[problem->key.kind].title);
}

static char *describe_cause(const SwMapProblem *problem)
{
    switch (problem->key.kind) {
    case SW_PROBLEM_LOST:
        return g_strdup(_("The tracking was lost, and the path here is a guess."));
    case SW_PROBLEM_GAP:
        return g_strdup(_("Scans are missing from the recording here."));
    case SW_PROBLEM_DETACHED:
        return g_strdup_printf(_("The step to keyframe %d is disabled."), -problem->edge);
    case SW_PROBLEM_WEAK:
        return g_strdup(_("The scans held the tracking only weakly, so the path may have slid."));
    case SW_PROBLEM_CONTRADICTION:
        return g_strdup_printf(_("Loop %d contradicts the rest of the map, and bends it."),
                               problem->edge);
    case SW_PROBLEM_UNMAPPED:
        return g_strdup(_("The tracking was lost for most of the scans."));
    case SW_PROBLEM_UNCHECKED:
        return g_strdup(_("An earlier release made this map, and did not check its steps."));
    default:
        return g_strdup(_("The map has no points."));
    }
}

char *sw_map_problem_describe(const SwMapProblem *problem)
{
    g_autofree char *cause = describe_cause(problem);
    if (!problem->key.is_break)
        return g_steal_pointer(&cause);
    guint count = problem->n_adrift;
    /* Translators: %s is a sentence that gives the cause. */
    return g_strdup_printf(ngettext("%s %u scan hangs on nothing, and may lie in the wrong place.",
                                    "%s %u scans hang on nothing, and may lie in the wrong place.",
                                    count),
                           cause, count);
}

const char *sw_map_problem_advise(const SwMapProblem *problem)
{
    switch (problem->key.kind) {
    case SW_PROBLEM_DETACHED:
        return _("Align the two sides, or enable the step again.");
    case SW_PROBLEM_CONTRADICTION:
        return _("Reject the loop, or disable the step that is wrong.");
    case SW_PROBLEM_WEAK:
        return _("Add a loop around it, or measure a known length here and dismiss this if it is "
                 "right.");
    case SW_PROBLEM_UNMAPPED:
    case SW_PROBLEM_EMPTY:
        return _("Check the stream, the range limits and the time range, and map again.");
    case SW_PROBLEM_UNCHECKED:
        return _("Map the recording again, or dismiss this if you know that the map is right.");
    default:
        if (problem->key.is_break)
            return _("Align the two sides, or accept or add a loop between them.");
        return sw_map_problem_has_sides(problem)
                   ? _("Align the two sides, or dismiss this if they fit.")
                   : _("Look at the map here, and dismiss this if it is right.");
    }
}

char *sw_map_problem_explain(const SwMapProblem *problem)
{
    g_autofree char *fault = sw_map_problem_describe(problem);
    /* Translators: two sentences, one after the other. */
    return g_strdup_printf(C_("sentences", "%s %s"), fault, sw_map_problem_advise(problem));
}

gboolean sw_problem_key_covers(const SwProblemKey *earlier, const SwProblemKey *key)
{
    if (key->kind != earlier->kind || key->recording != earlier->recording ||
        key->is_break > earlier->is_break)
        return FALSE;
    /* A loop within another is no part of it. */
    if (key->kind == SW_PROBLEM_CONTRADICTION)
        return key->first_scan == earlier->first_scan && key->last_scan == earlier->last_scan;
    return key->first_scan >= earlier->first_scan && key->last_scan <= earlier->last_scan;
}
