/* The verdict on a map, and its problems. See docs/problems.md.
 *
 * Both follow from the map alone and are never stored, so they keep up with every edit and loop,
 * and cost a commit nothing. Any thread may call. */
#pragma once

#include "project/map.h"

typedef struct {
    SwMapVerdict verdict;
    GArray *problems;  /* SwMapProblem, along the path */
    GArray *dismissed; /* the same, for those that a person took out of the list and the verdict */
} SwAssessment;

SwAssessment sw_assess(const SwMap *map);
void sw_assessment_clear(SwAssessment *assessment);

static inline const SwMapProblem *sw_assessment_problem(const SwAssessment *assessment, guint place)
{
    return &g_array_index(assessment->problems, SwMapProblem, place);
}

/* The verdict in a translated sentence or two. */
const char *sw_assessment_describe(const SwAssessment *assessment);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwAssessment, sw_assessment_clear)
