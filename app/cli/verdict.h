/* The verdict on a map and its problems, as the commands print them. */
#pragma once

#include "project/assessment.h"
#include "result.h"

/* `verdict`, and for JSON alone `problems` and `dismissed`. */
void sw_result_add_assessment(SwResult *result, const SwAssessment *assessment);

/* The verdict in words, and the problems by their numbers, on standard output. */
void sw_print_problems(const SwAssessment *assessment);
