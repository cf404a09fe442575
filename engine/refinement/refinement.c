#include "refinement/refinement.h"

#include "loops/registration.h"
#include "refinement/calibration.h"

/* In keyframes. A piece gives the steps to its own, and its margins only hold those in place. */
#define PIECE_LENGTH 64
#define MARGIN 12

#define LOOP_REACH 2 /* keyframes on either side of each end */

typedef struct {
    const SwRefinementJob *job;
    const SwRuns *runs;
    const SwCorrection *corrections;
    const GArray *pieces;
    GPtrArray *loops;
    SwEdge **step_to; /* by keyframe */
} Refining;

static gboolean refine_steps(guint task, gpointer data, GError **error)
{
    const Refining *refining = data;
    const int *order = refining->runs->order;
    SwPlaces own = g_array_index(refining->pieces, SwPlaces, task);
    SwPlaces piece = sw_runs_widen(refining->runs, own, MARGIN);
    g_auto(SwAdjustment) adjustment = sw_adjustment_new();
    if (!sw_piece_load(refining->job, refining->runs, piece, refining->corrections, &adjustment,
                       error))
        return FALSE;
    if (!sw_adjustment_run(&adjustment, FALSE))
        return TRUE;
    for (guint place = MAX(own.first, piece.first + 1); place < own.end; place++) {
        const SwPose *pose = &g_array_index(adjustment.poses, SwPose, place - piece.first);
        refining->step_to[order[place]]->from_from_to = sw_pose_between(pose[-1], pose[0]);
    }
    return TRUE;
}

/* By the steps, which have been refined. */
static SwPose chain(const Refining *refining, guint from_place, guint to_place)
{
    SwPose pose = SW_POSE_IDENTITY;
    for (guint place = MIN(from_place, to_place) + 1; place <= MAX(from_place, to_place); place++)
        pose = sw_pose_compose(pose, refining->step_to[refining->runs->order[place]]->from_from_to);
    return from_place <= to_place ? pose : sw_pose_inverse(pose);
}

/* The keyframes around one end of a loop that are nearer to it than to the other, in its frame. */
static gboolean draw_submap(const Refining *refining, int end, int other, GArray *samples,
                            GError **error)
{
    const SwRuns *runs = refining->runs;
    guint centre = runs->place_of[end];
    SwPlaces submap = sw_runs_widen(runs, (SwPlaces){centre, centre + 1}, LOOP_REACH);
    gboolean share_run = runs->run_of[end].first == runs->run_of[other].first;
    for (guint place = submap.first; place < submap.end; place++) {
        if (share_run &&
            abs((int)place - (int)runs->place_of[other]) <= abs((int)place - (int)centre))
            continue;
        int id = runs->order[place];
        if (!sw_samples_draw(refining->job, id, &refining->corrections[id],
                             chain(refining, centre, place), samples, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean refine_loop(guint task, gpointer data, GError **error)
{
    const Refining *refining = data;
    SwEdge *loop = g_ptr_array_index(refining->loops, task);
    g_auto(SwAdjustment) adjustment = sw_adjustment_new();
    adjustment.cell = sw_refinement_job_cell(refining->job, &loop->to, 1);
    if (!draw_submap(refining, loop->from, loop->to, adjustment.samples, error))
        return FALSE;
    sw_adjustment_add_body(&adjustment, SW_POSE_IDENTITY);
    if (!draw_submap(refining, loop->to, loop->from, adjustment.samples, error))
        return FALSE;
    sw_adjustment_add_next_body(&adjustment, loop->from_from_to, &loop->information,
                                refining->corrections[loop->to].is_made);
    if (sw_adjustment_run(&adjustment, FALSE))
        loop->from_from_to = g_array_index(adjustment.poses, SwPose, 1);
    return TRUE;
}

static SwStage part_of(SwStage stage, double from, double to)
{
    double length = stage.to - stage.from;
    return (SwStage){stage.from + from * length, stage.from + to * length};
}

gboolean sw_refine(const SwRefinementJob *job, SwStage stage, GArray *edges,
                   SwCorrection *corrections, GError **error)
{
    g_auto(SwRuns) runs = sw_runs_new(job, edges);
    g_autoptr(GArray) pieces = sw_runs_cut(&runs, PIECE_LENGTH);
    g_autoptr(GPtrArray) loops = g_ptr_array_new();
    g_autofree SwEdge **step_to = g_new0(SwEdge *, job->n_keyframes);
    for (guint i = 0; i < edges->len; i++) {
        SwEdge *edge = &g_array_index(edges, SwEdge, i);
        /* A loop is measured in any state, since it may yet be accepted. */
        if (edge->kind == SW_EDGE_ODOMETRY)
            step_to[edge->to] = edge;
        else if (edge->overlap >= SW_LEAST_OVERLAP)
            g_ptr_array_add(loops, edge);
    }

    /* The work, in keyframes. */
    double calibrating = MIN(job->n_keyframes, 400), stepping = 1.4 * job->n_keyframes;
    double all = calibrating + stepping + loops->len * (4.0 * LOOP_REACH + 2);
    double calibrated = calibrating / all, stepped = (calibrating + stepping) / all;
    Refining refining = {job, &runs, corrections, pieces, loops, step_to};
    return sw_calibrate_beams(job, part_of(stage, 0, calibrated), &runs, corrections, error) &&
           sw_refinement_job_run(job, part_of(stage, calibrated, stepped), pieces->len,
                                 refine_steps, &refining, error) &&
           sw_refinement_job_run(job, part_of(stage, stepped, 1), loops->len, refine_loop,
                                 &refining, error);
}
