#include "refinement/pieces.h"

SwRuns sw_runs_new(const SwRefinementJob *job, const GArray *edges)
{
    guint count = job->n_keyframes;
    /* Keyframe 0 follows none, so 0 ends a run. */
    g_autofree int *successors = g_new0(int, count);
    for (guint i = 0; i < edges->len; i++) {
        const SwEdge *step = &g_array_index(edges, SwEdge, i);
        if (step->kind == SW_EDGE_ODOMETRY && step->state == SW_EDGE_ACCEPTED &&
            !sw_edge_is_loose(step) && step->from == job->keyframes[step->to]->predecessor)
            successors[step->from] = step->to;
    }
    SwRuns runs = {g_new0(int, count), g_new0(guint, count), g_new0(SwPlaces, count), count};
    SwPlaces run = {0};
    for (int first = 0; first < (int)count; first++) {
        if (runs.run_of[first].end > 0)
            continue;
        run.first = run.end;
        int id = first;
        do {
            runs.place_of[id] = run.end;
            runs.order[run.end++] = id;
            id = successors[id];
        } while (id != 0);
        for (guint place = run.first; place < run.end; place++)
            runs.run_of[runs.order[place]] = run;
    }
    return runs;
}

void sw_runs_clear(SwRuns *runs)
{
    g_free(runs->order);
    g_free(runs->place_of);
    g_free(runs->run_of);
}

GArray *sw_runs_cut(const SwRuns *runs, guint length)
{
    GArray *pieces = g_array_new(FALSE, FALSE, sizeof(SwPlaces));
    for (SwPlaces run = {0}; run.end < runs->count;) {
        run = runs->run_of[runs->order[run.end]];
        guint64 size = run.end - run.first, count = (size + length - 1) / length;
        for (guint i = 0; size > 1 && i < count; i++) {
            SwPlaces piece = {run.first + size * i / count, run.first + size * (i + 1) / count};
            g_array_append_val(pieces, piece);
        }
    }
    return pieces;
}

SwPlaces sw_runs_widen(const SwRuns *runs, SwPlaces piece, guint margin)
{
    SwPlaces run = runs->run_of[runs->order[piece.first]];
    return (SwPlaces){MAX(piece.first, run.first + margin) - margin,
                      MIN(piece.end + margin, run.end)};
}

gboolean sw_piece_load(const SwRefinementJob *job, const SwRuns *runs, SwPlaces piece,
                       const SwCorrection *corrections, SwAdjustment *adjustment, GError **error)
{
    adjustment->cell =
        sw_refinement_job_cell(job, runs->order + piece.first, piece.end - piece.first);
    for (guint place = piece.first; place < piece.end; place++) {
        const SwKeyframe *keyframe = job->keyframes[runs->order[place]];
        if (!sw_samples_draw(job, keyframe->id, &corrections[keyframe->id], SW_POSE_IDENTITY,
                             adjustment->samples, error))
            return FALSE;
        if (place == piece.first) {
            sw_adjustment_add_body(adjustment, SW_POSE_IDENTITY);
            continue;
        }
        SwEdge step = sw_edge_from_odometry(
            job->keyframes[keyframe->predecessor]->odometry_from_keyframe, keyframe);
        sw_adjustment_add_next_body(adjustment, step.from_from_to, &step.information,
                                    corrections[keyframe->id].is_made);
    }
    return TRUE;
}
