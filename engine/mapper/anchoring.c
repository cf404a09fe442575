#include "mapper/anchoring.h"

#include "base/error.h"
#include "base/i18n.h"
#include "base/sort.h"
#include "graph/problem.h"
#include "mapper/placing.h"
#include "output/placing/control-points.h"
#include "output/placing/conversion.h"
#include "output/placing/fix-anchors.h"
#include "output/placing/placement-facts.h"

/* Deviations, in metres. */
#define CONTROL_DEVIATION 0.01
#define KNOWN_ANTENNA 1e-4
#define UNKNOWN_ANTENNA 1.0

#define LARGE_BEND 0.5 /* metres */

/* Ground is seldom quite level. */
static const double up_deviations[] = {
    [SW_UP_ASSUMED] = 10 * SW_DEGREE,
    [SW_UP_OF_GROUND] = 1 * SW_DEGREE,
    [SW_UP_OF_GRAVITY] = 0.1 * SW_DEGREE,
};

typedef struct {
    SwProject *project;
    SwDraft *draft;
    const SwSolvedGraph *solution;
    GPtrArray *doubts;
    SwFixAnchors fixes; /* the control points follow these in its anchors */
    SwAnchoring anchoring;
    SwGnssFit *fit; /* NULL without fixes */
} Job;

static void job_clear(Job *job)
{
    sw_fix_anchors_clear(&job->fixes);
    sw_gnss_fit_unref(job->fit);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Job, job_clear)

static SwAnchor *anchor_at(const Job *job, guint i)
{
    return &g_array_index(job->fixes.anchors, SwAnchor, i);
}

static guint count_fitted(const SwDraft *draft)
{
    return sw_control_points_count_fitted((const SwControlPoint *)draft->control_points->data,
                                          draft->control_points->len);
}

static gboolean fail_without_overlap(const SwMap *map, const SwGnssTrack *track, GError **error)
{
    const SwFix *fixes = (const SwFix *)track->fixes->data;
    double start = map->keyframes[0].keyframe->time;
    return sw_fail(
        error, SW_ERROR_FAILED, track->name,
        _("no fix falls on the tracked path: the scans run from %.1f to %.1f s, and the "
          "fixes from %.1f to %.1f s. They are on another clock, or of another recording"),
        start, start + map->duration, fixes[0].time, fixes[track->fixes->len - 1].time);
}

/* By medians, which no false fix moves. */
static SwVec3 find_middle(const Job *job)
{
    guint count = job->fixes.anchors->len;
    g_autofree double *x = g_new(double, count), *y = g_new(double, count),
                      *z = g_new(double, count);
    for (guint i = 0; i < count; i++) {
        SwVec3 place = anchor_at(job, i)->in_world;
        x[i] = place.x;
        y[i] = place.y;
        z[i] = place.z;
    }
    return sw_vec3(sw_median(x, count), sw_median(y, count), sw_median(z, count));
}

/* Makes the anchors, and the projection around them. */
static gboolean gather_fixes(Job *job, GError **error)
{
    SwDraft *draft = job->draft;
    g_autoptr(SwGnssTrack) track = sw_draft_load_track(draft, error);
    g_autoptr(SwCrs) crs = track ? sw_crs_new(draft->crs, error) : NULL;
    gboolean converts_heights = crs && crs->vertical && count_fitted(draft) == 0;
    g_autofree SwVec3 *places =
        crs ? sw_conversion_project_fixes(crs, track, converts_heights, error) : NULL;
    if (!places)
        return FALSE;
    g_autoptr(SwMap) map = sw_draft_get_map(draft);
    job->fixes = sw_fix_anchors_new(map, sw_project_get_source(job->project)->id, track, places);
    if (job->fixes.anchors->len == 0)
        return fail_without_overlap(map, track, error);
    SwProjection *projection = &draft->georeference.projection;
    if (!sw_conversion_get_curved(crs, find_middle(job), sw_map_measure_span(map), projection,
                                  error))
        return FALSE;
    for (guint i = 0; i < job->fixes.anchors->len; i++)
        anchor_at(job, i)->in_world =
            sw_projection_to_world(projection, anchor_at(job, i)->in_world);

    job->fit = sw_gnss_fit_new();
    job->fit->name = g_strdup(track->name);
    job->fit->heights = converts_heights ? SW_HEIGHTS_OF_SYSTEM : track->heights;
    job->fit->accuracy = sw_gnss_track_get_accuracy(track);
    if (job->doubts && !sw_conversion_is_in_area(crs, track))
        g_ptr_array_add(
            job->doubts,
            g_strdup_printf(_("The fixes lie outside the area that %s is made for."), crs->name));
    return TRUE;
}

static gboolean bend(Job *job, GError **error)
{
    if (!sw_anchors_bend(job->solution, &job->anchoring, job->draft->poses))
        return sw_problem_fail(error);
    job->draft->world_from_map = job->anchoring.world_from_map;
    return TRUE;
}

static gboolean follow_fixes(Job *job, GError **error)
{
    const SwGeoreference *asked = &job->draft->georeference;
    if (!gather_fixes(job, error))
        return FALSE;
    job->anchoring = (SwAnchoring){
        job->fixes.anchors,
        asked->up,
        up_deviations[asked->up_origin],
        asked->antenna,
        asked->antenna_origin == SW_ANTENNA_ESTIMATED ? UNKNOWN_ANTENNA : KNOWN_ANTENNA,
    };
    if (!sw_anchors_place(job->solution, &job->anchoring, &job->fit->firmness))
        return sw_problem_fail(error);
    return bend(job, error);
}

/* A control point with a blunder is obeyed like any other, and its residual then hides it. */
static void doubt_large_bend(const Job *job, const SwMap *map)
{
    double largest = 0;
    const SwControlPoint *worst =
        sw_control_points_find_worst(map->control_points, map->n_control_points, map, &largest);
    if (job->doubts && largest > LARGE_BEND && !worst->is_check)
        g_ptr_array_add(job->doubts,
                        g_strdup_printf(_("The map was bent by %.2f m to meet “%s”. Unless it had "
                                          "drifted so far, check the points’ coordinates and where "
                                          "they were picked."),
                                        largest, worst->name));
}

/* The fixes have moved with the map, since their datum need not be that of the control points. */
static gboolean bend_to_control_points(Job *job, GError **error)
{
    g_autoptr(SwMap) map = sw_draft_get_map(job->draft);
    doubt_large_bend(job, map);
    if (job->fit) {
        SwPose move =
            sw_pose_compose(map->world_from_map, sw_pose_inverse(job->anchoring.world_from_map));
        for (guint i = 0; i < job->fixes.anchors->len; i++)
            anchor_at(job, i)->in_world = sw_pose_apply(move, anchor_at(job, i)->in_world);
    } else {
        job->fixes.anchors = g_array_new(FALSE, FALSE, sizeof(SwAnchor));
        job->anchoring = (SwAnchoring){
            job->fixes.anchors,
            sw_quat_apply(sw_quat_inverse(map->world_from_map.rotation), sw_vec3(0, 0, 1)),
            up_deviations[SW_UP_OF_GROUND], .antenna_deviation = KNOWN_ANTENNA};
    }
    job->anchoring.world_from_map = map->world_from_map;
    for (guint i = 0; i < map->n_control_points; i++) {
        const SwControlPoint *point = &map->control_points[i];
        SwAnchor anchor = {point->keyframe,
                           {point->in_keyframe, SW_QUAT_IDENTITY},
                           sw_map_from_grid(map, point->surveyed),
                           CONTROL_DEVIATION,
                           CONTROL_DEVIATION};
        if (sw_control_point_is_fitted(point))
            g_array_append_val(job->fixes.anchors, anchor);
    }
    return bend(job, error);
}

static void record_fixes(Job *job)
{
    SwGnssFit *fit = job->fit;
    fit->antenna = job->anchoring.found_antenna;
    fit->scatter = job->anchoring.scatter;
    for (guint i = 0; i < job->fixes.times->len; i++) {
        const SwAnchor *anchor = anchor_at(job, i);
        SwPose world_from_keyframe =
            sw_pose_compose(job->anchoring.world_from_map,
                            g_array_index(job->draft->poses, SwPose, anchor->keyframe));
        SwVec3 miss =
            sw_quat_apply(sw_quat_inverse(world_from_keyframe.rotation), anchor->residual);
        SwPlacedFix fix = {
            g_array_index(job->fixes.times, double, i), anchor->keyframe, anchor->is_refused,
            sw_vec3_sub(sw_pose_apply(anchor->keyframe_from_sensor, fit->antenna), miss),
            anchor->residual};
        g_array_append_val(fit->fixes, fix);
    }
}

gboolean sw_anchoring_apply(SwProject *project, SwDraft *draft, const SwSolvedGraph *solution,
                            GPtrArray *doubts, GError **error)
{
    g_auto(Job) job = {project, draft, solution, doubts};
    if (draft->georeference.track != 0 && !follow_fixes(&job, error))
        return FALSE;
    gboolean fits = sw_placing_fit(draft, doubts ? error : NULL);
    if ((!fits && doubts) || (fits && draft->georeference.bends && count_fitted(draft) > 0 &&
                              !bend_to_control_points(&job, error)))
        return FALSE;
    if (job.fit)
        record_fixes(&job);
    sw_draft_take_gnss_fit(draft, g_steal_pointer(&job.fit));
    if (doubts) {
        g_autoptr(SwMap) map = sw_draft_get_map(draft);
        sw_gnss_add_doubts(map, doubts);
    }
    return TRUE;
}
