/* Each kind of edit, on a ride whose end repeats its start. */
#include "mapper/mapper-async.h"
#include "ride.h"

static SwMap *map_of(SwMapper *mapper)
{
    return sw_project_get_map(sw_mapper_get_project(mapper));
}

static SwEditOutcome apply(SwMapper *mapper, SwEdit edit, const char *name)
{
    SwEditOutcome outcome = {0};
    g_autoptr(GError) error = NULL;
    sw_mapper_edit(mapper, &edit, &outcome, &error);
    g_assert_no_error(error);
    g_assert_true(name ? g_str_has_prefix(outcome.name, name) : !outcome.name);
    return outcome;
}

/* Returns how far the map moved. */
static double apply_quietly(SwMapper *mapper, SwEdit edit, const char *name)
{
    g_auto(SwEditOutcome) outcome = apply(mapper, edit, name);
    g_assert_cmpstr(outcome.warnings ? outcome.warnings[0] : NULL, ==, NULL);
    return outcome.moved;
}

static void assert_refused(SwMapper *mapper, SwEdit edit)
{
    g_autoptr(SwMap) before = map_of(mapper);
    g_autoptr(GError) error = NULL;
    g_assert_false(sw_mapper_edit(mapper, &edit, NULL, &error));
    g_assert_nonnull(error);
    g_autoptr(SwMap) after = map_of(mapper);
    g_assert_true(before == after);
}

/* Takes back the last edit, which must leave the map as `before`, to the last bit. */
static void undo_to(SwMapper *mapper, const SwMap *before)
{
    g_assert_true(sw_mapper_edit(mapper, &(SwEdit){SW_EDIT_UNDO}, NULL, NULL));
    g_autoptr(SwMap) map = map_of(mapper);
    g_assert_cmpuint(map->n_loops, ==, before->n_loops);
    g_assert_cmpmem(&map->world_from_map, sizeof(SwPose), &before->world_from_map, sizeof(SwPose));
    for (guint id = 0; id < map->n_keyframes; id++)
        g_assert_cmpmem(&map->keyframes[id].map_from_keyframe, sizeof(SwPose),
                        &before->keyframes[id].map_from_keyframe, sizeof(SwPose));
}

static void cancel_halfway(double share, gpointer cancellable)
{
    if (share > 0.5)
        g_cancellable_cancel(cancellable);
}

static void check_finding(SwMapper *mapper)
{
    g_autoptr(SwMap) without = map_of(mapper);
    g_assert_cmpuint(without->n_loops, ==, 0);
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    assert_refused(mapper, (SwEdit){SW_EDIT_FIND, .progress = cancel_halfway,
                                    .progress_data = cancellable, .cancellable = cancellable});

    g_auto(SwEditOutcome) outcome = apply(mapper, (SwEdit){SW_EDIT_FIND}, "Find");
    g_autoptr(SwMap) with = map_of(mapper);
    g_assert_nonnull(ride_find_loop(with));
    g_assert_cmpuint(outcome.n_added, ==, with->n_loops);
    g_assert_cmpint(outcome.first_loop, ==, 1);
    g_assert_cmpint(with->loops[with->n_loops - 1].id, ==, with->n_loops);
    apply_quietly(mapper, (SwEdit){SW_EDIT_FIND}, NULL);
    undo_to(mapper, without);
    apply_quietly(mapper, (SwEdit){SW_EDIT_REDO}, "Find");
}

static void check_joining(SwMapper *mapper)
{
    g_autoptr(SwMap) map = map_of(mapper);
    SwEdge found = *ride_find_loop(map);
    SwPose guess = sw_pose_compose(found.from_from_to, (SwPose){{0.4, 0.3, 0}, SW_QUAT_IDENTITY});
    SwEdge searched, refined, scored;
    g_assert_true(sw_mapper_join(mapper, &(SwJoin){found.to, found.from}, &searched, NULL));
    g_assert_true(sw_mapper_join(
        mapper, &(SwJoin){found.to, found.from, SW_JOIN_REFINE, sw_pose_inverse(guess)}, &refined,
        NULL));
    g_assert_true(sw_mapper_join(mapper, &(SwJoin){found.from, found.to, SW_JOIN_SCORE, guess},
                                 &scored, NULL));
    sw_assert_pose_near(searched.from_from_to, found.from_from_to, 0.002, 0.005 * SW_DEGREE);
    sw_assert_pose_near(refined.from_from_to, found.from_from_to, 0.002, 0.005 * SW_DEGREE);
    sw_assert_pose_near(scored.from_from_to, guess, 1e-9, 1e-6);
    g_assert_cmpfloat(scored.overlap, <, refined.overlap / 3);
    g_assert_false(sw_mapper_join(mapper, &(SwJoin){0, 9999}, &scored, NULL));
    g_assert_false(sw_mapper_join(mapper, &(SwJoin){3, 3}, &scored, NULL));
    g_assert_false(sw_mapper_join(mapper, &(SwJoin){0, 3, SW_JOIN_SCORE}, &scored, NULL));
    assert_refused(mapper, (SwEdit){SW_EDIT_ADD});

    g_auto(SwEditOutcome) added =
        apply(mapper, (SwEdit){SW_EDIT_ADD, .loop = searched}, "Add Loop");
    g_assert_cmpint(added.first_loop, ==, map->n_loops + 1);
    g_assert_null(added.warnings[0]);
    g_autoptr(SwMap) longer = map_of(mapper);
    g_assert_cmpint(sw_map_find_edge(longer, added.first_loop)->origin, ==, SW_EDGE_MANUAL);
    apply_quietly(mapper, (SwEdit){SW_EDIT_REMOVE, &added.first_loop, 1}, "Remove Loop");
    assert_refused(mapper, (SwEdit){SW_EDIT_REMOVE, &added.first_loop, 1});
    undo_to(mapper, longer);
    undo_to(mapper, map);
}

static void check_false_loop(SwMapper *mapper)
{
    g_autoptr(SwMap) map = map_of(mapper);
    SwEdge wrong = *ride_find_loop(map);
    wrong.from_from_to.translation.y += 5;
    g_auto(SwEditOutcome) outcome = apply(mapper, (SwEdit){SW_EDIT_ADD, .loop = wrong}, "Add");
    g_autofree char *warnings = g_strjoinv("\n", outcome.warnings);
    g_assert_nonnull(strstr(warnings, "you accepted it"));
    g_assert_cmpfloat(outcome.moved, >, 1);
    undo_to(mapper, map);
}

static int find_keyframe_without_loop(const SwMap *map)
{
    for (int id = 1; id + 1 < (int)map->n_keyframes; id++) {
        guint i = 0;
        while (i < map->n_loops && map->loops[i].from != id && map->loops[i].to != id)
            i++;
        if (i == map->n_loops && id > ride_find_loop(map)->from)
            return id;
    }
    g_assert_not_reached();
}

static void check_steps(SwMapper *mapper)
{
    g_autoptr(SwMap) map = map_of(mapper);
    int keyframe = find_keyframe_without_loop(map);
    int ends[] = {keyframe, keyframe + 1, 0};
    assert_refused(mapper, (SwEdit){SW_EDIT_DISABLE_STEP, ends, 3});
    double moved =
        apply_quietly(mapper, (SwEdit){SW_EDIT_DISABLE_STEP, ends, 1}, "Disable the Step");
    g_assert_true(moved > 0 && moved < 0.5); /* the loop holds the two halves together */

    g_auto(SwEditOutcome) lone = apply(mapper, (SwEdit){SW_EDIT_DISABLE_STEP, ends, 2}, "Disable");
    g_assert_nonnull(lone.warnings[0]);
    apply_quietly(mapper, (SwEdit){SW_EDIT_ENABLE_STEP, ends, 2}, "Enable 2 Steps");
    apply_quietly(mapper, (SwEdit){SW_EDIT_ENABLE_STEP, ends, 2}, NULL);
    apply_quietly(mapper, (SwEdit){SW_EDIT_DISABLE_STEP, ends, 1}, "Disable");
    undo_to(mapper, map);
}

static SwVec3 locate(const SwMap *map, int keyframe)
{
    return sw_pose_apply(map->world_from_map,
                         map->keyframes[keyframe].map_from_keyframe.translation);
}

static void check_placing(SwMapper *mapper)
{
    const SwVec3 slope[] = {{0, 0, -2}, {10, 0, -1}, {0, 10, -2}};
    g_assert_cmpfloat(apply_quietly(mapper, (SwEdit){SW_EDIT_LEVEL, .ground = slope}, "Level"), >,
                      1);
    apply_quietly(mapper, (SwEdit){SW_EDIT_LEVEL}, "Level");
    g_autoptr(SwMap) level = map_of(mapper);
    sw_assert_pose_near(level->world_from_map, SW_POSE_IDENTITY, 1e-6, 0.03 * SW_DEGREE);

    int last = (int)level->n_keyframes - 1;
    SwControlPoint point = {"A", {500000, 5400000, 100}, last};
    SwEdit placing = {SW_EDIT_SET_CONTROL_POINTS, .control_points = &point, .n_control_points = 1,
                      .crs = "4326"};
    assert_refused(mapper, placing);
    placing.crs = "25832";
    apply_quietly(mapper, placing, "Change the Control Points");
    g_autoptr(SwMap) placed = map_of(mapper);
    g_assert_cmpstr(placed->crs, ==, "EPSG:25832");
    point.surveyed.z = NAN;
    assert_refused(mapper, placing);

    /* The point stays on its spot while the map changes shape. */
    int loop = ride_find_loop(placed)->id;
    g_assert_cmpfloat(apply_quietly(mapper, (SwEdit){SW_EDIT_REJECT, &loop, 1}, "Reject"), >, 1e-5);
    g_autoptr(SwMap) bent = map_of(mapper);
    g_assert_cmpfloat(sw_vec3_distance(locate(bent, last), sw_vec3(500000, 5400000, 100)), <, 1e-6);

    apply_quietly(mapper, (SwEdit){SW_EDIT_SET_CRS, .crs = ""}, "Change the Coordinate System");
    apply_quietly(mapper, (SwEdit){SW_EDIT_RESET_PLACEMENT}, "Reset");
    g_autoptr(SwMap) reset = map_of(mapper);
    g_assert_true(!reset->crs && reset->n_control_points == 0);
    sw_assert_pose_near(reset->world_from_map, SW_POSE_IDENTITY, 0, 0);
    for (int step = 0; step < 3; step++)
        apply_quietly(mapper, (SwEdit){SW_EDIT_UNDO}, "");
    undo_to(mapper, level);
}

static void test_every_kind(void)
{
    g_autofree char *recording = ride_write("ride", RIDE_SCANS);
    g_autofree char *path = sw_test_path("map.scanweave");
    SwSettings settings = sw_settings_default();
    settings.loops = SW_LOOPS_OFF;
    g_autoptr(SwMapper) mapper = sw_mapper_create(recording, path, &settings, FALSE, NULL);
    sw_mapper_set_paused(mapper, TRUE);
    g_assert_false(sw_mapper_edit(mapper, &(SwEdit){SW_EDIT_FIND}, NULL, NULL));
    sw_mapper_set_paused(mapper, FALSE);
    sw_snapshot_unref(ride_wait(mapper, SW_MAPPER_FINISHED));

    check_finding(mapper);
    check_joining(mapper);
    check_false_loop(mapper);
    check_steps(mapper);
    check_placing(mapper);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/edits/every-kind", test_every_kind);
    return g_test_run();
}
