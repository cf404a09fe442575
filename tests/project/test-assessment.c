/* The verdict and the problems of maps that are drawn as text. */
#include "project/assessment.h"
#include "support/support.h"

#define START 1000.0

typedef struct {
    SwMap map;
    GArray *keyframes, *edges;
    GPtrArray *owned;
    int *order;
} Drawing;

static void drawing_clear(Drawing *drawing)
{
    g_array_unref(drawing->keyframes);
    g_array_unref(drawing->edges);
    g_ptr_array_unref(drawing->owned);
    g_free(drawing->order);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Drawing, drawing_clear)

static void add_edge(Drawing *drawing, SwEdge edge)
{
    g_array_append_val(drawing->edges, edge);
    SwMap *map = &drawing->map;
    map->n_edges = drawing->edges->len;
    map->edges = (const SwEdge *)drawing->edges->data;
    map->n_loops += edge.kind == SW_EDGE_LOOP;
    map->loops = map->edges + map->n_edges - map->n_loops;
}

static SwEdge *add_loop(Drawing *drawing, int from, int to)
{
    add_edge(drawing, (SwEdge){(int)drawing->map.n_loops + 1, SW_EDGE_LOOP, from, to,
                               .state = SW_EDGE_ACCEPTED, .overlap = 0.8});
    return &g_array_index(drawing->edges, SwEdge, drawing->edges->len - 1);
}

static SwMapKeyframe *begin_keyframe(Drawing *drawing, char step, double time)
{
    SwKeyframe *keyframe = sw_keyframe_new();
    keyframe->id = (int)drawing->map.n_keyframes++;
    keyframe->predecessor = keyframe->id - 1;
    keyframe->time = time;
    keyframe->scene_size = 20;
    keyframe->information = sw_information_from_deviations(step == '~' ? 10 : 0.01, 0.01);
    g_ptr_array_add(drawing->owned, keyframe);
    g_array_append_val(drawing->keyframes, ((SwMapKeyframe){keyframe, SW_POSE_IDENTITY}));
    if (keyframe->id > 0) {
        SwEdge edge = sw_edge_from_odometry(SW_POSE_IDENTITY, keyframe);
        edge.id = -keyframe->id;
        edge.state = step == '/' ? SW_EDGE_REJECTED : SW_EDGE_ACCEPTED;
        add_edge(drawing, edge);
    }
    return &g_array_index(drawing->keyframes, SwMapKeyframe, keyframe->id);
}

/* A keyframe begins at "|" after a measured step, "~" after a loose and "/" after a disabled one.
 * "g", "w", "r" and "l" are scans by their health, 0.1 s and 0.1 m apart, and "L" is a lost one
 * that gives points. "." adds 0.1 s, and ">" 0.1 m. A number before a sign repeats it. */
static Drawing draw(const char *text)
{
    Drawing drawing = {.map.steps_were_checked = TRUE,
                       .keyframes = g_array_new(FALSE, FALSE, sizeof(SwMapKeyframe)),
                       .edges = g_array_new(FALSE, FALSE, sizeof(SwEdge)),
                       .owned = g_ptr_array_new_with_free_func((GDestroyNotify)sw_keyframe_free)};
    int ticks = 0, paces = 0;
    SwMapKeyframe *entry = NULL;
    for (char *at = (char *)text; *at; at++) {
        for (gint64 count = g_ascii_isdigit(*at) ? g_ascii_strtoll(at, &at, 10) : 1; count > 0;
             count--) {
            if (strchr("|~/", *at)) {
                entry = begin_keyframe(&drawing, *at, START + 0.1 * ticks);
                entry->map_from_keyframe.translation.x = 0.1 * paces;
            } else if (*at == '.' || *at == '>') {
                ++*(*at == '.' ? &ticks : &paces);
            } else {
                static const char healths[] = "gwrl";
                g_assert_nonnull(entry);
                SwSweep sweep = {
                    drawing.map.n_scans++, START + 0.1 * ticks++,
                    strchr(healths, g_ascii_tolower(*at)) - healths, .n_knots = 1,
                    .knots = {{{0.1 * paces++ - entry->map_from_keyframe.translation.x},
                               SW_QUAT_IDENTITY}}};
                g_array_append_val(entry->keyframe->sweeps, sweep);
                entry->n_points += *at != 'l';
                drawing.map.n_points += *at != 'l';
            }
        }
    }
    drawing.order = g_new(int, drawing.map.n_keyframes);
    sw_map_set_keyframes(&drawing.map, (SwMapKeyframe *)drawing.keyframes->data, drawing.order);
    return drawing;
}

/* As "broken: lost 9.9-12.0 0+1", with the seconds and the two sides. */
static char *summarise(const Drawing *drawing)
{
    g_auto(SwAssessment) assessment = sw_assess(&drawing->map);
    GString *text = g_string_new(sw_map_verdict_name(assessment.verdict));
    for (guint i = 0; i < assessment.problems->len; i++) {
        const SwMapProblem *problem = sw_assessment_problem(&assessment, i);
        g_string_append_printf(text, "%s %s %.1f-%.1f", i ? "," : ":",
                               sw_problem_kind_name(problem->key.kind), problem->from_time - START,
                               problem->to_time - START);
        if (sw_map_problem_has_sides(problem))
            g_string_append_printf(text, " %d+%d", problem->first, problem->second);
    }
    return g_string_free(text, FALSE);
}

static void expect(const Drawing *drawing, const char *expected)
{
    g_autofree char *found = summarise(drawing);
    g_assert_cmpstr(found, ==, expected);
}

static void test_kinds(void)
{
    static const char *const cases[][2] = {
        {"|100g|100g", "sound"},
        {"|g", "sound"},
        {"|50g3w40gr|20g4l|20g6w30gr20g", "sound"},
        {"|100g5l~100g", "broken: lost 9.9-10.5 0+1"},
        {"|100g~20l~100g", "broken: lost 9.9-12.0 0+2"},
        {"|100g/100g", "broken: detached 9.9-10.0 0+1"},
        {"|100g80.~100g", "broken: gap 9.9-18.0 0+1"},
        {"|100g80.|100g", "check: gap 9.9-18.0 0+1"},
        {"|100g80.100g", "check: gap 9.9-18.0"},
        {"|100g5.100g", "sound"},
        {"|100g|15w3g15w|100g", "check: weak 9.9-13.3 0+2"},
        {"|100g30l|100g", "check: lost 9.9-13.0 0+1"},
        {"|8w", "check: weak 0.0-0.7"},
        {"|490g|10g~L~L", "check: lost 49.9-50.1 1+3"},
        {"|100g~L~L~3g~100g", "broken: lost 9.9-10.5 0+4"},
        {"|100g~L400>~100g", "broken: lost 9.9-10.1 0+1"},
        {"|490g|10g~15g~500g", "broken: lost 49.9-51.5 1+3"},
        {"|100g~50g~100g", "broken: lost 9.9-10.0 0+1, lost 14.9-15.0 1+2"},
        {"|100g~5l", "sound"},
        {"|20g60l", "broken: unmapped 0.0-7.9, lost 1.9-7.9"},
        {"|20l", "broken: empty 0.0-1.9"},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_test_message("%s", cases[i][0]);
        g_auto(Drawing) drawing = draw(cases[i][0]);
        expect(&drawing, cases[i][1]);
    }
    g_auto(SwAssessment) nothing = sw_assess(&(SwMap){0});
    g_assert_cmpint(nothing.verdict, ==, SW_MAP_BROKEN);
}

/* Scans that were kept by distance fall silent whenever the sensor rests. */
static void test_keyframe_folders(void)
{
    g_autoptr(GString) uneven = g_string_new(NULL);
    for (int i = 0; i < 20; i++)
        g_string_append(uneven, "|g.g3.g");
    g_autofree char *rest = g_strconcat(uneven->str, "200.", uneven->str, NULL);
    g_auto(Drawing) resting = draw(rest);
    expect(&resting, "sound");
    g_autofree char *leap = g_strconcat(uneven->str, "200.50>", uneven->str, NULL);
    g_auto(Drawing) leaping = draw(leap);
    expect(&leaping, "check: gap 13.9-34.0 19+20");
}

static void test_loops_mend(void)
{
    g_auto(Drawing) drawing = draw("|50g|50g5l~50g|50g");
    const char *open = "broken: lost 9.9-10.5 1+2";
    SwEdge *loop = add_loop(&drawing, 0, 3);
    expect(&drawing, "sound");
    loop->state = SW_EDGE_PROPOSED;
    expect(&drawing, open);
    loop->state = SW_EDGE_ACCEPTED;
    loop->overlap = 0.1;
    expect(&drawing, open);
    loop->overlap = 0.8;
    loop->contradicts = TRUE;
    expect(&drawing, open);

    g_auto(Drawing) strays = draw("|200g~L~L~200g");
    add_loop(&strays, 0, 3);
    expect(&strays, "check: lost 19.9-20.2 0+1");
    add_loop(&strays, 0, 1);
    add_loop(&strays, 1, 2);
    expect(&strays, "sound");
}

static void test_gap_outlasts_a_far_loop(void)
{
    g_auto(Drawing) drawing = draw("|50g|50g80.~50g|50g");
    add_loop(&drawing, 0, 3);
    expect(&drawing, "check: gap 9.9-18.0 1+2");
    add_loop(&drawing, 1, 2);
    expect(&drawing, "sound");
}

/* One loop around two weak stretches cannot tell which of them slid. */
static void test_weak_stretches(void)
{
    g_auto(Drawing) drawing = draw("|50g|30w|50g|30w|50g");
    add_loop(&drawing, 0, 4)->origin = SW_EDGE_MANUAL;
    expect(&drawing, "check: weak 4.9-8.0 0+2, weak 12.9-16.0 2+4");

    /* Nor can a loop that the program found where the slide had led. */
    SwEdge *loop = add_loop(&drawing, 0, 2);
    expect(&drawing, "check: weak 4.9-8.0 0+2, weak 12.9-16.0 2+4");
    loop->decided_by = SW_DECIDED_BY_PERSON;
    expect(&drawing, "sound");
}

static void test_overruling_loop(void)
{
    g_auto(Drawing) drawing = draw("|50g|50g|50g");
    SwEdge *loop = add_loop(&drawing, 0, 2);
    loop->contradicts = TRUE;
    expect(&drawing, "sound");
    loop->decided_by = SW_DECIDED_BY_PERSON;
    expect(&drawing, "check: contradiction 0.0-10.0");
}

static void test_dismissals(void)
{
    static const struct {
        const char *map;
        SwProblemKey dismissal;
        const char *expected;
    } cases[] = {
        {"|100g5l~100g", {SW_PROBLEM_LOST, 99, 105, TRUE}, "sound"},
        {"|100g5l~50g80.50g", {SW_PROBLEM_LOST, 99, 105, TRUE}, "check: gap 15.4-23.5"},
        {"|100g6l~100g", {SW_PROBLEM_LOST, 99, 105, TRUE}, "broken: lost 9.9-10.6 0+1"},
        {"|100g80.~100g", {SW_PROBLEM_GAP, 99, 100, FALSE}, "broken: gap 9.9-18.0 0+1"},
        {"|20l", {SW_PROBLEM_EMPTY, 0, 19, FALSE}, "broken: empty 0.0-1.9"},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_auto(Drawing) drawing = draw(cases[i].map);
        SwProblemKey dismissal = cases[i].dismissal;
        dismissal.recording = SW_FIRST_RECORDING;
        drawing.map.dismissals = &dismissal;
        drawing.map.n_dismissals = 1;
        expect(&drawing, cases[i].expected);
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/assessment/kinds", test_kinds);
    g_test_add_func("/assessment/keyframe-folders", test_keyframe_folders);
    g_test_add_func("/assessment/loops-mend", test_loops_mend);
    g_test_add_func("/assessment/gap-outlasts-a-far-loop", test_gap_outlasts_a_far_loop);
    g_test_add_func("/assessment/weak-stretches", test_weak_stretches);
    g_test_add_func("/assessment/overruling-loop", test_overruling_loop);
    g_test_add_func("/assessment/dismissals", test_dismissals);
    return g_test_run();
}
