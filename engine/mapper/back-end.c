#include "mapper/back-end.h"

#include "base/error.h"
#include "base/i18n.h"
#include "graph/graph.h"
#include "loops/loop-finder.h"
#include "project/draft.h"

/* A progress of 1 means finished, which only the last commit may say. */
#define ALMOST_DONE 0.9999

struct SwBackEnd {
    SwProject *project;
    GMutex turnstile, mutex;

    /* The run's. */
    SwLoopFinder *finder; /* NULL if loops are off */
    SwPose odometry_from_previous;
    guint n_taken;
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
    g_free(back_end);
}

/* Whoever waits holds the turnstile, so that a busy run cannot keep an edit out. */
static GMutexLocker *take_turn(SwBackEnd *back_end)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) turnstile = g_mutex_locker_new(&back_end->turnstile);
    return g_mutex_locker_new(&back_end->mutex);
}

static SwCloud *load_cloud(int keyframe, gpointer project, GError **error)
{
    g_autoptr(SwCloud) cloud = sw_cloud_new();
    return sw_project_load_cloud(project, keyframe, cloud, error) ? g_steal_pointer(&cloud) : NULL;
}

void sw_back_end_begin_run(SwBackEnd *back_end, const SwSettings *settings)
{
    back_end->n_taken = 0;
    if (settings->loops != SW_LOOPS_OFF)
        back_end->finder = sw_loop_finder_new(settings, load_cloud, back_end->project);
}

gboolean sw_back_end_end_run(SwBackEnd *back_end, GError **error)
{
    g_clear_pointer(&back_end->finder, sw_loop_finder_free);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) turn = take_turn(back_end);
    return sw_project_settle(back_end->project, error);
}

static gboolean close_loops(SwBackEnd *back_end, SwDraft *draft, const SwKeyframe *keyframe,
                            GError **error)
{
    g_autoptr(GArray) found = g_array_new(FALSE, FALSE, sizeof(SwEdge));
    if (!sw_loop_finder_search(back_end->finder, keyframe, draft->poses, draft->edges, found,
                               error))
        return FALSE;
    gboolean moves_map = FALSE;
    for (guint i = 0; i < found->len; i++) {
        SwEdge loop = g_array_index(found, SwEdge, i);
        sw_draft_add_edge(draft, loop);
        moves_map |= loop.state == SW_EDGE_ACCEPTED;
    }
    return !moves_map || sw_graph_refine(draft->poses, draft->edges, draft->warnings, error);
}

static gboolean add_keyframe(SwBackEnd *back_end, SwDraft *draft, const SwKeyframe *keyframe,
                             GError **error)
{
    SwPose map_from_keyframe = keyframe->odometry_from_keyframe;
    if (keyframe->id > 0) {
        SwEdge step = sw_edge_from_odometry(back_end->odometry_from_previous, keyframe);
        SwPose map_from_previous = g_array_index(draft->poses, SwPose, step.from);
        map_from_keyframe = sw_pose_compose(map_from_previous, step.from_from_to);
        sw_draft_add_edge(draft, step);
    }
    return sw_draft_add_keyframe(draft, keyframe, map_from_keyframe, error) &&
           (!back_end->finder || close_loops(back_end, draft, keyframe, error));
}

static gboolean store_parcel(SwBackEnd *back_end, const SwParcel *parcel, GError **error)
{
    SwDraftKind kind = parcel->keyframe ? SW_DRAFT_MAPPING : SW_DRAFT_DURABLE;
    g_autoptr(SwDraft) draft = sw_draft_begin(back_end->project, kind, error);
    if (!draft)
        return FALSE;
    for (guint i = 0; i < parcel->warnings->len; i++)
        g_ptr_array_add(draft->warnings, g_strdup(g_ptr_array_index(parcel->warnings, i)));
    draft->progress = parcel->keyframe ? CLAMP(parcel->progress, 0, ALMOST_DONE) : 1;
    gboolean done = parcel->keyframe
                        ? add_keyframe(back_end, draft, parcel->keyframe, error)
                        : sw_graph_solve(draft->poses, draft->edges, draft->warnings, error);
    return done && sw_draft_commit(draft, error);
}

static gboolean check_replayed(SwBackEnd *back_end, const SwKeyframe *stored,
                               const SwKeyframe *replayed, GError **error)
{
    if (replayed && replayed->time == stored->time && replayed->sweeps->len == stored->sweeps->len)
        return TRUE;
    return sw_fail(error, SW_ERROR_FAILED, sw_project_get_path(back_end->project),
                   _("cannot resume, since keyframe %d now comes out differently: the recording "
                     "or the program has changed. Map the recording afresh"),
                   stored->id);
}

gboolean sw_back_end_take(SwBackEnd *back_end, const SwParcel *parcel, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) turn = take_turn(back_end);
    g_autoptr(SwMap) map = sw_project_get_map(back_end->project);
    guint id = back_end->n_taken++;
    gboolean taken = id < map->n_keyframes ? check_replayed(back_end, map->keyframes[id].keyframe,
                                                            parcel->keyframe, error)
                                           : store_parcel(back_end, parcel, error);
    if (parcel->keyframe)
        back_end->odometry_from_previous = parcel->keyframe->odometry_from_keyframe;
    return taken;
}

static char *name_decision(const SwEdit *edit)
{
    guint count = edit->n_loops;
    gboolean accept = edit->kind == SW_EDIT_ACCEPT;
    if (count == 1)
        return g_strdup_printf(accept ? _("Accept Loop %d") : _("Reject Loop %d"), edit->loops[0]);
    return g_strdup_printf(accept ? ngettext("Accept %u Loop", "Accept %u Loops", count)
                                  : ngettext("Reject %u Loop", "Reject %u Loops", count),
                           count);
}

static gboolean decide_loops(SwBackEnd *back_end, SwDraft *draft, const SwEdit *edit,
                             GError **error)
{
    for (guint i = 0; i < edit->n_loops; i++) {
        SwEdge *loop = sw_draft_find_edge(draft, edit->loops[i]);
        if (!loop || loop->kind != SW_EDGE_LOOP)
            return sw_fail(error, SW_ERROR_FAILED, sw_project_get_path(back_end->project),
                           _("there is no loop %d"), edit->loops[i]);
        loop->state = edit->kind == SW_EDIT_ACCEPT ? SW_EDGE_ACCEPTED : SW_EDGE_REJECTED;
        loop->decided_by = SW_DECIDED_BY_PERSON;
    }
    g_autofree char *name = name_decision(edit);
    return sw_draft_log_edit(draft, name, error);
}

static gboolean change_edges(SwBackEnd *back_end, SwDraft *draft, const SwEdit *edit,
                             GError **error)
{
    switch (edit->kind) {
    case SW_EDIT_UNDO:
        return sw_draft_undo(draft, error);
    case SW_EDIT_REDO:
        return sw_draft_redo(draft, error);
    default:
        return decide_loops(back_end, draft, edit, error);
    }
}

gboolean sw_back_end_edit(SwBackEnd *back_end, const SwEdit *edit, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) turn = take_turn(back_end);
    g_autoptr(SwDraft) draft = sw_draft_begin(back_end->project, SW_DRAFT_DURABLE, error);
    return draft && change_edges(back_end, draft, edit, error) &&
           sw_graph_solve(draft->poses, draft->edges, draft->warnings, error) &&
           sw_draft_commit(draft, error);
}

gboolean sw_back_end_relocate(SwBackEnd *back_end, const char *recording_path, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) turn = take_turn(back_end);
    g_autoptr(SwDraft) draft = sw_draft_begin(back_end->project, SW_DRAFT_DURABLE, error);
    return draft && sw_draft_relocate_source(draft, recording_path, error) &&
           sw_draft_commit(draft, error);
}

gboolean sw_back_end_close(SwBackEnd *back_end, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) turn = take_turn(back_end);
    return sw_project_close(back_end->project, error);
}
