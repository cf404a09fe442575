#include "command.h"
#include "output/evaluation.h"
#include "result.h"

static void print_evaluation(const SwEvaluation *found, gboolean json)
{
    const double to_degrees_per_100m = 100 / SW_DEGREE;
    g_autoptr(SwResult) result = sw_result_new();
    sw_result_add_count(result, "poses", _("Poses"), found->poses);
    sw_result_add_number(result, "coverage", _("Coverage"), found->coverage, 3, _("of the truth"));
    sw_result_add_number(result, "length_m", _("Length"), found->length, 1, "m");
    sw_result_add_number(result, "ate_m", _("ATE"), found->ate, 4, "m");
    sw_result_add_number(result, "height_m", _("Height RMSE"), found->height, 4, "m");
    sw_result_add_number(result, "horizontal_m", _("2D RMSE"), found->horizontal, 4, "m");
    sw_result_add_number(result, "drift_pct", _("Drift"), 100 * found->drift, 4, "%");
    sw_result_add_number(result, "turn_deg_100m", _("Turn"), to_degrees_per_100m * found->turn, 4,
                         "°/100 m");
    sw_result_add_number(result, "kitti_drift_pct", _("KITTI drift"), 100 * found->kitti_drift, 4,
                         "%");
    sw_result_add_number(result, "kitti_turn_deg_100m", _("KITTI turn"),
                         to_degrees_per_100m * found->kitti_turn, 4, "°/100 m");
    for (int i = 0; i < SW_EVALUATION_STRETCHES; i++) {
        long length = lround(found->stretches[i].length);
        g_autofree char *key = g_strdup_printf("rmse_per_%ldm", length);
        g_autofree char *label = g_strdup_printf(_("RMSE per %ld m"), length);
        sw_result_add_number(result, key, label, found->stretches[i].rmse, 4, "m");
    }
    sw_result_print(result, json);
}

/* Pairs a path without times with one that has them, line by line. */
static gboolean borrow_times(GArray *untimed, const GArray *timed, const char *file, GError **error)
{
    if (untimed->len != timed->len)
        return sw_fail(error, SW_ERROR_UNSUPPORTED, file,
                       _("has no times, so it needs as many poses as the other path: %u, not %u"),
                       timed->len, untimed->len);
    for (guint i = 0; i < timed->len; i++)
        g_array_index(untimed, SwStampedPose, i).time = g_array_index(timed, SwStampedPose, i).time;
    return TRUE;
}

gboolean sw_command_eval(SwCall *call, GError **error)
{
    g_autofree char *calibration = NULL;
    const GOptionEntry options[] = {
        {"calibration", 0, 0, G_OPTION_ARG_FILENAME, &calibration,
         N_("KITTI’s calib.txt, where the truth is the camera’s path"), N_("FILE")},
        {NULL},
    };
    if (!sw_call_parse(call, options, 2, 2, error))
        return FALSE;

    const char *truth_file = call->words[0], *estimate_file = call->words[1];
    gboolean truth_is_timed, estimate_is_timed;
    g_autoptr(GArray) truth = sw_path_read(truth_file, &truth_is_timed, error);
    if (!truth || (calibration && !sw_path_apply_calibration(truth, calibration, error)))
        return FALSE;
    g_autoptr(GArray) estimate = sw_path_read(estimate_file, &estimate_is_timed, error);
    if (!estimate)
        return FALSE;
    if (truth_is_timed != estimate_is_timed &&
        !(truth_is_timed ? borrow_times(estimate, truth, estimate_file, error)
                         : borrow_times(truth, estimate, truth_file, error)))
        return FALSE;

    SwEvaluation evaluation;
    if (!sw_evaluate(truth, estimate, &evaluation))
        return sw_fail(error, SW_ERROR_FAILED, estimate_file,
                       _("has fewer than three poses within the truth’s span of time"));
    print_evaluation(&evaluation, call->json);
    return TRUE;
}
