#include "mapper/back-end.h"

#include "mapper/editing.h"
#include "mapper/loop-closure.h"
#include "mapper/placing.h"
#include "mapper/splice.h"

/* A progress of 1 means finished, which only the last commit may say. */
#define ALMOST_DONE 0.9999

struct SwBackEnd {
    SwProject *project;
    GMutex turnstile, mutex;
    GCancellable *closing;

    /* The run's. */
    SwLoopFinder *finder; /* NULL if loops are off */
    SwPose odometry_from_previous;
    SwSplice splice;
    gboolean is_unsolved; /* its last parcel was a keyframe, and was stored */
};

void sw_parcel_free(SwParcel *parcel)
{
    if (!parcel)
        return;
    sw_keyframe_free(parcel->keyframe);
    g_ptr_array_unref(parcel->warnings);
    g_free(parcel);
}

SwBackEnd *sw_back_end_new(SwProject *project)
{
    SwBackEnd *back_end = g_new0(SwBackEnd, 1);
    back_end->project = project;
    back_end->closing = g_cancellable_new();
    g_mutex_init(&back_end->turnstile);
    g_mutex_init(&back_end->mutex);
    return back_end;
}

void sw_back_end_free(SwBackEnd *back_end)
{
    if (!back_end)
        return;
    g_mutex_clear(&back_end->turnstile);
    g_mutex_clear(&back_end->mutex);
    g_object_unref(back_end->closing);
    g_free(back_end);
}

/* Whoever waits holds the turnstile, so that a busy run cannot keep an edit out. */
static GMutexLocker *take_turn(SwBackEnd *back_end)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) turnstile = g_mutex_locker_new(&back_end->turnstile);
    return g_mutex_locker_new(&back_end->mutex);
}

gboolean sw_back_end_begin_run(SwBackEnd *back_end, const SwSettings *settings, GError **error)
{
    g_autoptr(SwMap) map = sw_project_get_map(back_end->project);
    back_end->splice = sw_splice_after(map, sw_project_get_source(back_end->project)->id);
    back_end->odometry_from_previous = back_end->splice.stored_from_anchor;
    if (settings->loops == SW_LOOPS_OFF)
        return TRUE;
    back_end->finder = sw_loop_closure_new_finder(back_end->project, settings);
    for (guint id = 0; id < map->n_keyframes; id++)
        if (!sw_loop_closure_recall(back_end->finder, back_end->project,
                                    map->keyframes[id].keyframe, error))
            return FALSE;
    return TRUE;
}

/* What the solution finds amiss is not stored, since the rest of the recording may mend it. */
static gboolean solve_stopped_map(SwProject *project, GError **error)
{
    g_autoptr(SwDraft) draft = sw_draft_begin(project, SW_DRAFT_MAPPING, error);
    return draft && sw_loop_closure_solve(project, draft, NULL, NULL, error) &&
           sw_draft_save_checkpoint(draft, error) && sw_draft_commit(draft, error);
}

gboolean sw_back_end_end_run(SwBackEnd *back_end, GError **error)
{
    g_clear_pointer(&back_end->finder, sw_loop_finder_free);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) turn = take_turn(back_end);
    gboolean solved = !back_end->is_unsolved || solve_stopped_map(back_end->project, error);
    back_end->is_unsolved = FALSE;
    return sw_project_settle(back_end->project, solved ? error : NULL) && solved;
}

static gboolean return_to_checkpoint(SwDraft *draft, GError **error)
{
    if (!sw_draft_restore_checkpoint(draft, error))
        return FALSE;
    sw_placing_follow(draft);
    return TRUE;
}

static gboolean add_keyframe(SwBackEnd *back_end, SwDraft *draft, const SwParcel *parcel,
                             GError **error)
{
    if (!back_end->is_unsolved && !return_to_checkpoint(draft, error))
        return FALSE;
    const SwKeyframe *keyframe = parcel->keyframe;
    SwPose map_from_keyframe = keyframe->odometry_from_keyframe;
    if (keyframe->predecessor != SW_NO_KEYFRAME) {
        SwEdge step = sw_edge_from_odometry(back_end->odometry_from_previous, keyframe);
        SwPose map_from_previous = g_array_index(draft->poses, SwPose, step.from);
        map_from_keyframe = sw_pose_compose(map_from_previous, step.from_from_to);
        sw_draft_add_edge(draft, step);
    }
    back_end->odometry_from_previous = keyframe->odometry_from_keyframe;
    g_auto(SwPlace) place =
        sw_place_describe(&sw_project_get_source(back_end->project)->settings, keyframe);
    if (!sw_draft_add_keyframe(draft, keyframe, map_from_keyframe, error) ||
        !sw_draft_add_place(draft, &place, error))
        return FALSE;
    if (!back_end->finder)
        return TRUE;
    sw_loop_finder_remember(back_end->finder, keyframe, place.descriptor);
    return sw_loop_closure_extend(back_end->finder, back_end->project, draft, keyframe, error);
}

static gboolean solve_finished_map(SwBackEnd *back_end, SwDraft *draft, GError **error)
{
    g_autoptr(GPtrArray) faults = g_ptr_array_new_with_free_func(g_free);
    if (!sw_loop_closure_solve(back_end->project, draft, faults, NULL, error))
        return FALSE;
    for (guint i = 0; i < faults->len; i++)
        g_ptr_array_add(draft->warnings, sw_warning_new(FALSE, "%s", (char *)faults->pdata[i]));
    return TRUE;
}

static gboolean store_parcel(SwBackEnd *back_end, const SwParcel *parcel, GError **error)
{
    SwDraftKind kind = parcel->keyframe ? SW_DRAFT_MAPPING : SW_DRAFT_DURABLE;
    g_autoptr(SwDraft) draft = sw_draft_begin(back_end->project, kind, error);
    if (!draft)
        return FALSE;
    for (guint i = 0; i < parcel->warnings->len; i++) {
        const SwWarning *warning = g_ptr_array_index(parcel->warnings, i);
        g_ptr_array_add(draft->warnings, sw_warning_new(warning->is_note, "%s", warning->text));
    }
    draft->progress = parcel->keyframe ? CLAMP(parcel->progress, 0, ALMOST_DONE) : 1;
    if (parcel->imu.verdict != SW_IMU_ABSENT && !sw_draft_set_imu(draft, &parcel->imu, error))
        return FALSE;
    gboolean done = parcel->keyframe ? add_keyframe(back_end, draft, parcel, error)
                                     : solve_finished_map(back_end, draft, error);
    return done && sw_draft_commit(draft, error);
}

gboolean sw_back_end_take(SwBackEnd *back_end, SwParcel *parcel, GError **error)
{
    if (parcel->keyframe && !sw_splice_fit(&back_end->splice, parcel->keyframe))
        return TRUE;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) turn = take_turn(back_end);
    gboolean stored = store_parcel(back_end, parcel, error);
    back_end->is_unsolved = stored && parcel->keyframe;
    return stored;
}

gboolean sw_back_end_edit(SwBackEnd *back_end, const SwEdit *edit, SwEditOutcome *outcome,
                          GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) turn = take_turn(back_end);
    return sw_editing_apply(back_end->project, edit, back_end->closing, outcome, error);
}

void sw_back_end_announce_closing(SwBackEnd *back_end)
{
    g_cancellable_cancel(back_end->closing);
}

gboolean sw_back_end_relocate(SwBackEnd *back_end, const char *recording_path, const char *poses,
                              GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) turn = take_turn(back_end);
    g_autoptr(SwDraft) draft = sw_draft_begin(back_end->project, SW_DRAFT_DURABLE, error);
    return draft && sw_draft_relocate_source(draft, recording_path, poses, error) &&
           sw_draft_commit(draft, error);
}

gboolean sw_back_end_close(SwBackEnd *back_end, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) turn = take_turn(back_end);
    return sw_project_close(back_end->project, error);
}
