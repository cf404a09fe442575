/* Short pieces of a recording are adjusted with a free elevation, each on its own. How well they
 * agree tells whether the mean can be believed, which no single solution would. */
#include "refinement/calibration.h"

#include "refinement/wobble.h"

#define FEWEST_PIECES 3
#define MOST_PIECES 16   /* of one recording */
#define SHORTEST_PIECE 8 /* keyframes */
#define LONGEST_PIECE 48

/* A correction is made if it is this many times its error. However well the pieces agree, that is
 * no less than the method's own, which noise along the rays gives it. */
#define SIGNIFICANCE 3
#define METHOD_ERROR (0.02 * SW_DEGREE)

typedef struct {
    SwPlaces piece;
    int recording;
    double elevation, information;
} Trial;

typedef struct {
    const SwRefinementJob *job;
    const SwRuns *runs;
    const SwCorrection *corrections; /* with no elevation yet */
    GArray *trials;
} Calibrating;

/* Of several sensors, a keyframe knows where they are but not how they are turned. */
static gboolean has_one_sensor(const SwKeyframe *keyframe)
{
    return sw_sensor_rig_count(&keyframe->rig) == 1;
}

static void choose_trials(const Calibrating *calibrating, const GArray *pieces, int recording)
{
    g_autoptr(GArray) own = g_array_new(FALSE, FALSE, sizeof(SwPlaces));
    for (guint i = 0; i < pieces->len; i++) {
        SwPlaces piece = g_array_index(pieces, SwPlaces, i);
        const SwKeyframe *first =
            calibrating->job->keyframes[calibrating->runs->order[piece.first]];
        if (first->recording == recording && has_one_sensor(first))
            g_array_append_val(own, piece);
    }
    guint count = MIN(own->len, MOST_PIECES);
    for (guint i = 0; i < count; i++) {
        Trial trial = {g_array_index(own, SwPlaces, (guint64)i * own->len / count), recording};
        g_array_append_val(calibrating->trials, trial);
    }
}

static gboolean run_trial(guint task, gpointer data, GError **error)
{
    const Calibrating *calibrating = data;
    Trial *trial = &g_array_index(calibrating->trials, Trial, task);
    g_auto(SwAdjustment) adjustment = sw_adjustment_new();
    if (!sw_piece_load(calibrating->job, calibrating->runs, trial->piece, calibrating->corrections,
                       &adjustment, error))
        return FALSE;
    if (sw_adjustment_run(&adjustment, TRUE)) {
        trial->elevation = adjustment.elevation;
        trial->information = adjustment.information;
    }
    return TRUE;
}

/* The trials' weighted mean, or NAN. Their scatter widens its variance (Birge's ratio). */
static double combine(const Trial *trials, guint count)
{
    double information = 0, sum = 0, chi2 = 0;
    for (guint i = 0; i < count; i++) {
        information += trials[i].information;
        sum += trials[i].information * trials[i].elevation;
    }
    if (!(information > 0))
        return NAN;
    double mean = sum / information;
    for (guint i = 0; i < count; i++)
        chi2 += trials[i].information * pow(trials[i].elevation - mean, 2);
    double variance = fmax(1, chi2 / MAX(count - 1, 1)) / information;
    return fabs(mean) > SIGNIFICANCE * hypot(sqrt(variance), METHOD_ERROR) ? mean : NAN;
}

static double find_elevation(const GArray *trials, int recording)
{
    g_autoptr(GArray) own = g_array_new(FALSE, FALSE, sizeof(Trial));
    for (guint i = 0; i < trials->len; i++) {
        if (g_array_index(trials, Trial, i).recording == recording)
            g_array_append_vals(own, &g_array_index(trials, Trial, i), 1);
    }
    return combine((const Trial *)own->data, own->len);
}

gboolean sw_calibrate_beams(const SwRefinementJob *job, SwStage stage, const SwRuns *runs,
                            SwCorrection *corrections, GError **error)
{
    g_autoptr(GArray) pieces =
        sw_runs_cut(runs, CLAMP((job->n_keyframes + FEWEST_PIECES - 1) / FEWEST_PIECES,
                                SHORTEST_PIECE, LONGEST_PIECE));
    g_autoptr(GArray) trials = g_array_new(FALSE, FALSE, sizeof(Trial));
    Calibrating calibrating = {job, runs, corrections, trials};
    for (int id = 0; id < (int)job->n_keyframes; id++) {
        corrections[id] = (SwCorrection){TRUE, 0, sw_wobble_measure(job, runs, id)};
        if (job->keyframes[id]->predecessor == SW_NO_KEYFRAME)
            choose_trials(&calibrating, pieces, job->keyframes[id]->recording);
    }
    if (!sw_refinement_job_run(job, stage, trials->len, run_trial, &calibrating, error))
        return FALSE;

    /* A predecessor has a lower id. */
    g_autofree double *elevations = g_new(double, job->n_keyframes);
    for (guint id = 0; id < job->n_keyframes; id++) {
        const SwKeyframe *keyframe = job->keyframes[id];
        elevations[id] = keyframe->predecessor == SW_NO_KEYFRAME
                             ? find_elevation(trials, keyframe->recording)
                             : elevations[keyframe->predecessor];
        corrections[id].elevation = elevations[id];
        if (isnan(elevations[id]))
            corrections[id] = (SwCorrection){0};
    }
    return TRUE;
}
