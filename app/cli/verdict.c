#include "verdict.h"

#include "base/i18n.h"

static void add_problems(JsonBuilder *builder, const char *key, const GArray *problems,
                         gboolean is_numbered)
{
    json_builder_begin_array(json_builder_set_member_name(builder, key));
    for (guint i = 0; i < problems->len; i++) {
        const SwMapProblem *problem = &g_array_index(problems, SwMapProblem, i);
        g_autofree char *text = sw_map_problem_explain(problem);
        json_builder_begin_object(builder);
        if (is_numbered)
            sw_json_add_count(builder, "number", i + 1);
        sw_json_add_number(builder, "from_time", problem->from_time);
        sw_json_add_number(builder, "to_time", problem->to_time);
        sw_json_add_text(builder, "kind", sw_problem_kind_name(problem->key.kind));
        sw_json_add_text(builder, "text", text);
        sw_json_add_text(builder, "verdict",
                         sw_map_verdict_name(problem->is_fatal ? SW_MAP_BROKEN : SW_MAP_CHECK));
        json_builder_begin_array(json_builder_set_member_name(builder, "sides"));
        if (sw_map_problem_has_sides(problem)) {
            json_builder_add_int_value(builder, problem->first);
            json_builder_add_int_value(builder, problem->second);
        }
        json_builder_end_object(json_builder_end_array(builder));
    }
    json_builder_end_array(builder);
}

void sw_result_add_assessment(SwResult *result, const SwAssessment *assessment)
{
    sw_result_add_name(result, "verdict", _("Verdict"), sw_map_verdict_name(assessment->verdict));
    add_problems(sw_result_get_builder(result), "problems", assessment->problems, TRUE);
    add_problems(sw_result_get_builder(result), "dismissed", assessment->dismissed, FALSE);
}

void sw_print_problems(const SwAssessment *assessment)
{
    g_print("%s\n", sw_assessment_describe(assessment));
    for (guint i = 0; i < assessment->problems->len; i++) {
        const SwMapProblem *problem = sw_assessment_problem(assessment, i);
        g_autofree char *fault = sw_map_problem_describe(problem);
        g_print("\n%3u  ", i + 1);
        /* Translators: %s is the kind of a problem, such as "Tracking Lost". */
        g_print(_("%s, from %.1f s to %.1f s"), sw_map_problem_title(problem),
                problem->from_elapsed, problem->to_elapsed);
        if (sw_map_problem_has_sides(problem))
            g_print(_(" (keyframes %d and %d)"), problem->first, problem->second);
        g_print("\n     %s\n     %s\n", fault, sw_map_problem_advise(problem));
    }
    guint count = assessment->dismissed->len;
    if (count > 0) {
        g_print("\n");
        g_print(ngettext("%u problem was dismissed", "%u problems were dismissed", count), count);
        g_print("\n");
    }
}
