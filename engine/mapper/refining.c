#include "mapper/refining.h"

#include "mapper/loop-closure.h"
#include "project/parts.h"
#include "refinement/refinement.h"

#define ADJUSTING ((SwStage){0, 0.9})
#define JUDGING ((SwStage){0.9, 1})

/* The surfaces must get thinner by this share. Less is chance, as when a map is refined twice. */
#define LEAST_GAIN 1e-3

/* Corrected beams move the far end of a map by metres, and must earn that. Scans that are skewed
 * can agree on a false angle, but gain little by it. */
#define LEAST_GAIN_OF_CALIBRATION 0.01

/* In voxels. A control point that is farther from all points is on no surface. */
#define PICK_REACH 4

typedef struct {
    SwProject *project;
    const SwEdit *edit;
    GCancellable *closing;
} Refining;

static SwCloud *load_cloud(int keyframe, gpointer data, GError **error)
{
    const Refining *refining = data;
    g_autoptr(SwCloud) cloud = sw_cloud_new();
    if (g_cancellable_set_error_if_cancelled(refining->edit->cancellable, error) ||
        g_cancellable_set_error_if_cancelled(refining->closing, error) ||
        !sw_project_load_cloud(refining->project, keyframe, cloud, error))
        return NULL;
    return g_steal_pointer(&cloud);
}

static void show_progress(double share, gpointer data)
{
    const SwEdit *edit = ((const Refining *)data)->edit;
    if (edit->progress)
        edit->progress(share, edit->progress_data);
}

static gboolean compare(const SwRefinementJob *job, const SwMap *before, const SwMap *after,
                        SwThickness *thickness, GError **error)
{
    g_autoptr(SwParts) parts = sw_parts_new(before, NULL);
    g_autofree SwKeyframeVersions *versions = g_new(SwKeyframeVersions, job->n_keyframes);
    for (int id = 0; id < (int)job->n_keyframes; id++) {
        versions[id] = (SwKeyframeVersions){
            sw_parts_find(parts, id),
            {before->keyframes[id].map_from_keyframe, after->keyframes[id].map_from_keyframe},
            {&before->keyframes[id].correction, &after->keyframes[id].correction},
        };
    }
    return sw_thickness_compare(job, JUDGING, versions, thickness, error);
}

static SwVec3 correct_point(const SwMapKeyframe *entry, SwPoint stored)
{
    g_auto(SwCloud) cloud = {0};
    sw_cloud_append(&cloud, stored);
    sw_correction_apply(&entry->correction, entry->keyframe, &cloud);
    return sw_cloud_position(&cloud, 0);
}

/* A spot that was picked on a surface moves as the nearest point of its keyframe does. */
static gboolean carry_control_point(const SwRefinementJob *job, const SwMap *before,
                                    const SwMap *after, SwControlPoint *point, GError **error)
{
    if (point->keyframe == SW_CONTROL_NOT_PICKED)
        return TRUE;
    const SwKeyframe *keyframe = job->keyframes[point->keyframe];
    g_autoptr(SwCloud) cloud = job->load(keyframe->id, job->data, error);
    if (!cloud)
        return FALSE;
    guint nearest = cloud->count;
    double least = PICK_REACH * keyframe->voxel;
    for (guint i = 0; i < cloud->count; i++) {
        double distance = sw_vec3_distance(sw_cloud_position(cloud, i), point->in_keyframe);
        nearest = distance < least ? i : nearest;
        least = fmin(distance, least);
    }
    if (nearest == cloud->count)
        return TRUE;
    SwPoint stored = sw_cloud_get(cloud, nearest);
    SwVec3 move = sw_vec3_sub(correct_point(&after->keyframes[keyframe->id], stored),
                              correct_point(&before->keyframes[keyframe->id], stored));
    point->in_keyframe = sw_vec3_add(point->in_keyframe, move);
    return TRUE;
}

static double find_least_gain(const SwMap *before, const SwMap *after)
{
    for (guint id = 0; id < after->n_keyframes; id++) {
        if (after->keyframes[id].correction.is_made != before->keyframes[id].correction.is_made)
            return LEAST_GAIN_OF_CALIBRATION;
    }
    return LEAST_GAIN;
}

static void take_back(SwDraft *draft, const SwMap *before)
{
    g_array_append_vals(g_array_set_size(draft->edges, 0), before->edges, before->n_edges);
    for (guint id = 0; id < before->n_keyframes; id++)
        g_array_index(draft->corrections, SwCorrection, id) = before->keyframes[id].correction;
}

gboolean sw_refining_edit(SwProject *project, SwDraft *draft, const SwEdit *edit,
                          GCancellable *closing, SwThickness *thickness, GError **error)
{
    g_autoptr(SwMap) before = sw_project_get_map(project);
    *thickness = (SwThickness){NAN, NAN};
    if (before->n_keyframes == 0)
        return TRUE;
    g_autofree const SwKeyframe **keyframes = g_new(const SwKeyframe *, before->n_keyframes);
    for (guint id = 0; id < before->n_keyframes; id++)
        keyframes[id] = before->keyframes[id].keyframe;
    Refining refining = {project, edit, closing};
    SwRefinementJob job = {keyframes,  before->n_keyframes, edit->threads,
                           load_cloud, show_progress,       &refining};
    if (!sw_refine(&job, ADJUSTING, draft->edges, (SwCorrection *)draft->corrections->data,
                   error) ||
        !sw_loop_closure_solve(project, draft, NULL, NULL, error))
        return FALSE;

    g_autoptr(SwMap) after = sw_draft_get_map(draft);
    if (!compare(&job, before, after, thickness, error))
        return FALSE;
    if (!(thickness->after < (1 - find_least_gain(before, after)) * thickness->before)) {
        thickness->after = thickness->before;
        take_back(draft, before);
        return TRUE;
    }
    draft->thickness = *thickness;
    for (guint i = 0; i < draft->control_points->len; i++) {
        if (!carry_control_point(&job, before, after,
                                 &g_array_index(draft->control_points, SwControlPoint, i), error))
            return FALSE;
    }
    return TRUE;
}
