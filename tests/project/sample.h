/* A small seeded project for the tests of this folder. */
#pragma once

#include "base/error.h"
#include "project/draft.h"
#include "support/support.h"

#define SAMPLE_KEYFRAMES 4
#define SAMPLE_POINTS 300
#define SAMPLE_LOOP 1 /* the id of the proposed loop */

static inline SwKeyframe *sample_keyframe(int id)
{
    SwRandom random = {id};
    SwKeyframe *keyframe = sw_keyframe_new();
    keyframe->id = id;
    keyframe->predecessor = id - 1;
    keyframe->time = 1700000000.123456 + id;
    keyframe->odometry_from_keyframe = sw_test_random_pose(&random, 50, 1);
    keyframe->information = sw_information_from_deviations(0.01 * (id + 1), 0.001);
    keyframe->scene_size = 20;
    keyframe->voxel = 0.2;
    for (int i = 0; i < 2; i++) {
        SwSweep sweep = {2 * id + i, keyframe->time + 0.5 * i, i, 0, 0.1, 1 + 2 * i};
        for (int knot = 0; knot < sweep.n_knots; knot++)
            sweep.knots[knot] = sw_test_random_pose(&random, 1, 0.1);
        sweep.spin.direction = -i;
        sweep.spin.seam = 2.5;
        g_array_append_val(keyframe->sweeps, sweep);
    }
    keyframe->cloud = sw_cloud_new();
    for (int i = 0; i < SAMPLE_POINTS; i++) {
        SwVec3 at = sw_test_random_vec3(&random, 30);
        sw_cloud_append(keyframe->cloud, (SwPoint){at.x, at.y, at.z, i, i < 99 ? 0 : 0.5});
    }
    return keyframe;
}

static inline gboolean sample_add_keyframe(SwProject *project, int id, GError **error)
{
    g_autoptr(SwKeyframe) keyframe = sample_keyframe(id);
    g_autoptr(SwDraft) draft = sw_draft_begin(project, SW_DRAFT_MAPPING, error);
    if (!draft || !sw_draft_add_keyframe(draft, keyframe, keyframe->odometry_from_keyframe, error))
        return FALSE;
    g_auto(SwPlace) place = {{{0, 0, 1}, 1.5, 4, 0.01}, id % 2 ? g_bytes_new("place", 5) : NULL};
    if (!sw_draft_add_place(draft, &place, error))
        return FALSE;
    if (id > 0) {
        SwPose previous = g_array_index(draft->poses, SwPose, id - 1);
        sw_draft_add_edge(draft, sw_edge_from_odometry(previous, keyframe));
    }
    draft->progress = 0.25;
    return sw_draft_commit(draft, error);
}

static inline SwEdge sample_loop(void)
{
    return (SwEdge){.kind = SW_EDGE_LOOP,
                    .to = 3,
                    .from_from_to = {{1, 2, 3}, SW_QUAT_IDENTITY},
                    .information = sw_information_from_deviations(0.02, 0.002),
                    .overlap = 0.75,
                    .residual = 0.03,
                    .strength = 0.125,
                    .shift = 2,
                    .doubt = SW_DOUBT_BENDS_PATH};
}

static inline SwProject *sample_create_empty(const char *path, gboolean force, GError **error)
{
    g_autofree char *recording = sw_test_path("drive.pcap");
    SwProjectSource source = {recording, "print", "pcap", "it's a VLP-16", sw_settings_default()};
    source.settings.max_range = 62.5;
    return sw_project_create(path, &source, force, error);
}

static inline SwProject *sample_create(const char *path)
{
    g_autoptr(GError) error = NULL;
    SwProject *project = sample_create_empty(path, FALSE, &error);
    g_assert_no_error(error);
    for (int id = 0; id < SAMPLE_KEYFRAMES; id++)
        g_assert_true(sample_add_keyframe(project, id, NULL));
    g_autoptr(SwDraft) draft = sw_draft_begin(project, SW_DRAFT_MAPPING, NULL);
    g_assert_cmpint(sw_draft_add_edge(draft, sample_loop()), ==, SAMPLE_LOOP);
    g_assert_true(sw_draft_commit(draft, NULL));
    return project;
}

static inline SwProject *sample_open(const char *path)
{
    g_autoptr(GError) error = NULL;
    SwProject *project = sw_project_open(path, &error);
    g_assert_no_error(error);
    return project;
}

static inline gboolean sample_accept_loop(SwProject *project, GError **error)
{
    g_autoptr(SwDraft) draft = sw_draft_begin(project, SW_DRAFT_DURABLE, error);
    if (!draft)
        return FALSE;
    sw_draft_find_edge(draft, SAMPLE_LOOP)->state = SW_EDGE_ACCEPTED;
    return sw_draft_log_edit(draft, SW_EDIT_ACCEPT, error) && sw_draft_commit(draft, error);
}

/* Clears the error, which must name `path`. */
static inline void assert_failure(GError **error, SwErrorCode code, const char *path)
{
    g_assert_error(*error, SW_ERROR, (int)code);
    g_assert_true(g_str_has_prefix((*error)->message, path));
    g_clear_error(error);
}
