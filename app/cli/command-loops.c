#include "columns.h"
#include "edit.h"
#include "numbers.h"
#include "progress.h"

/* What a reviewer should know of a loop, or NULL. */
static const char *note_on(const SwEdge *loop)
{
    return loop->contradicts ? sw_edge_warning(loop) : sw_doubt_describe(loop->doubt);
}

static void add_loop(JsonBuilder *builder, const SwMap *map, const SwEdge *loop)
{
    SwVec3 shift = loop->from_from_to.translation;
    SwQuat turn = loop->from_from_to.rotation;
    const double pose[] = {shift.x, shift.y, shift.z, turn.x, turn.y, turn.z, turn.w};

    json_builder_begin_object(builder);
    sw_json_add_count(builder, "id", loop->id);
    sw_json_add_count(builder, "from", loop->from);
    sw_json_add_count(builder, "to", loop->to);
    sw_json_add_number(builder, "from_time", map->keyframes[loop->from].keyframe->time);
    sw_json_add_number(builder, "to_time", map->keyframes[loop->to].keyframe->time);
    sw_json_add_text(builder, "state", sw_edge_state_name(loop->state));
    sw_json_add_text(builder, "origin", sw_edge_origin_name(loop->origin));
    sw_json_add_text(builder, "decided_by",
                     loop->decided_by == SW_DECIDED_BY_PERSON ? "person" : "program");
    sw_json_add_number(builder, "overlap", loop->overlap);
    sw_json_add_number(builder, "residual_m", loop->residual);
    sw_json_add_number(builder, "shift_m", loop->shift);
    sw_json_add_text(builder, "note", note_on(loop));
    sw_json_add_numbers(builder, "pose", pose, G_N_ELEMENTS(pose));
    json_builder_end_object(builder);
}

static void print_json(const SwMap *map)
{
    g_autoptr(JsonBuilder) builder = json_builder_begin_array(json_builder_new());
    for (guint i = 0; i < map->n_loops; i++)
        add_loop(builder, map, &map->loops[i]);
    sw_print_json(json_builder_end_array(builder));
}

static void print_table(const SwMap *map)
{
    g_autoptr(SwColumns) columns = sw_columns_new("rrrrrrlll");
    sw_columns_add_texts(columns,
                         (const char *[]){_("ID"), _("From"), _("To"), _("Overlap"), _("Residual"),
                                          _("Shift"), _("State"), _("Origin"), "", NULL});
    for (guint i = 0; i < map->n_loops; i++) {
        const SwEdge *loop = &map->loops[i];
        const char *note = note_on(loop);
        sw_columns_add(columns, "%d", loop->id);
        sw_columns_add(columns, "%d", loop->from);
        sw_columns_add(columns, "%d", loop->to);
        sw_columns_add(columns, "%.0f %%", 100 * loop->overlap);
        sw_columns_add(columns, "%.3f m", loop->residual);
        sw_columns_add(columns, "%.2f m", loop->shift);
        sw_columns_add_texts(columns, (const char *[]){_(sw_edge_state_name(loop->state)),
                                                       _(sw_edge_origin_name(loop->origin)),
                                                       note ? note : "", NULL});
    }
    if (map->n_loops > 0)
        sw_columns_print(columns);
    else
        g_print("%s\n", _("No loops"));
    for (guint i = 0; i < map->n_edges - map->n_loops; i++) {
        if (map->edges[i].state != SW_EDGE_ACCEPTED)
            g_print(_("The step to keyframe %d is disabled.\n"), map->edges[i].to);
    }
}

static gboolean list(const SwCall *call, GError **error)
{
    g_autoptr(SwMapper) mapper = sw_mapper_open(call->words[0], error);
    if (!mapper)
        return FALSE;
    g_autoptr(SwSnapshot) snapshot = sw_mapper_get_snapshot(mapper);
    if (call->json)
        print_json(snapshot->map);
    else
        print_table(snapshot->map);
    return sw_mapper_close(mapper, error);
}

static gboolean parse_pose(const SwCall *call, const char *text, SwPose *pose, GError **error)
{
    double v[7] = {0};
    guint count = sw_numbers_parse(text, v, G_N_ELEMENTS(v));
    double turn = fabs(v[3]) + fabs(v[4]) + fabs(v[5]) + fabs(v[6]);
    if (!(count == 3 || count == 4 || (count == 7 && turn > 0)) ||
        !isfinite(v[0] + v[1] + v[2] + turn))
        return sw_call_refuse(call, error,
                              _("--guess needs X,Y,Z,YAW or X,Y,Z,QX,QY,QZ,QW, not “%s”"), text);
    pose->translation = sw_vec3(v[0], v[1], v[2]);
    pose->rotation = count == 7 ? sw_quat_normalize((SwQuat){v[3], v[4], v[5], v[6]})
                                : sw_quat_from_euler(0, 0, v[3] * SW_DEGREE);
    return TRUE;
}

typedef struct {
    char *guess;
    gboolean exact, preview;
} JoinOptions;

static gboolean add(const SwCall *call, const int *ends, const JoinOptions *options, GError **error)
{
    SwJoin join = {ends[0], ends[1], SW_JOIN_SEARCH};
    if (options->guess) {
        join.mode = options->exact ? SW_JOIN_SCORE : SW_JOIN_REFINE;
        if (!parse_pose(call, options->guess, &join.first_from_second, error))
            return FALSE;
    } else if (options->exact) {
        return sw_call_refuse(call, error, _("--exact needs a --guess"));
    }
    g_autoptr(SwMapper) mapper = sw_mapper_open(call->words[0], error);
    g_autoptr(SwResult) result = sw_result_new();
    SwEdit edit = {SW_EDIT_ADD};
    if (!mapper || !sw_mapper_join(mapper, &join, &edit.loop, error) ||
        (!options->preview && !sw_call_edit_open(call, mapper, &edit, result, error)))
        return FALSE;
    sw_result_add_number(result, "overlap", _("Overlap"), edit.loop.overlap, 2, "");
    sw_result_add_number(result, "residual_m", _("Residual"), edit.loop.residual, 3, "m");
    sw_result_add_number(result, "shift_m", _("Shift"), edit.loop.shift, 3, "m");
    sw_result_add_text(result, "note", _("Doubt"), sw_doubt_describe(edit.loop.doubt));
    sw_result_print(result, call->json);
    return TRUE;
}

static gboolean find(const SwCall *call, GError **error)
{
    g_auto(SwProgress) progress = sw_progress_start(_("Searching"));
    SwEdit edit = {SW_EDIT_FIND, .progress = sw_progress_until_done, .progress_data = &progress,
                   .cancellable = call->cancellable};
    return sw_call_edit(call, &edit, error);
}

typedef struct {
    const char *name;
    int kind;           /* SwEditKind, or LIST */
    guint fewest, most; /* numbers that follow */
} Action;

#define LIST (-1)

static const Action actions[] = {
    {"list", LIST},
    {"accept", SW_EDIT_ACCEPT, 1, G_MAXUINT},
    {"reject", SW_EDIT_REJECT, 1, G_MAXUINT},
    {"remove", SW_EDIT_REMOVE, 1, G_MAXUINT},
    {"add", SW_EDIT_ADD, 2, 2},
    {"find", SW_EDIT_FIND},
    {"disable-step", SW_EDIT_DISABLE_STEP, 1, G_MAXUINT},
    {"enable-step", SW_EDIT_ENABLE_STEP, 1, G_MAXUINT},
};

static gboolean run_action(const SwCall *call, const Action *action, const JoinOptions *options,
                           GError **error)
{
    GStrv words = call->words + 2;
    guint count = g_strv_length(words);
    if (count < action->fewest)
        return sw_call_refuse(call, error, _("An argument is missing"));
    if (count > action->most)
        return sw_call_refuse(call, error, _("Unexpected argument “%s”"), words[action->most]);
    if (action->kind != SW_EDIT_ADD && (options->guess || options->exact || options->preview))
        return sw_call_refuse(call, error, _("--guess, --exact and --preview belong to “add”"));
    g_autofree int *ids = g_new0(int, count + 2);
    for (guint i = 0; i < count; i++) {
        gint64 id;
        if (!g_ascii_string_to_signed(words[i], 10, 0, G_MAXINT, &id, NULL))
            return sw_call_refuse(call, error, _("“%s” is not the number of a loop or a keyframe"),
                                  words[i]);
        ids[i] = (int)id;
    }
    switch (action->kind) {
    case LIST:
        return list(call, error);
    case SW_EDIT_ADD:
        return add(call, ids, options, error);
    case SW_EDIT_FIND:
        return find(call, error);
    default:
        return sw_call_edit(call, &(SwEdit){action->kind, ids, count}, error);
    }
}

gboolean sw_command_loops(SwCall *call, GError **error)
{
    JoinOptions options = {0};
    const GOptionEntry entries[] = {
        {"guess", 0, 0, G_OPTION_ARG_STRING, &options.guess,
         N_("For “add”: the second keyframe in the frame of the first, in metres and degrees"),
         "X,Y,Z,YAW"},
        {"exact", 0, 0, G_OPTION_ARG_NONE, &options.exact,
         N_("For “add”: keep the guess as it is")},
        {"preview", 0, 0, G_OPTION_ARG_NONE, &options.preview,
         N_("For “add”: give the score, and add nothing")},
        {NULL},
    };
    gboolean parsed = sw_call_parse(call, entries, 2, G_MAXUINT, error);
    G_GNUC_UNUSED g_autofree char *guess = options.guess;
    if (!parsed)
        return FALSE;
    for (gsize i = 0; i < G_N_ELEMENTS(actions); i++) {
        if (g_str_equal(call->words[1], actions[i].name))
            return run_action(call, &actions[i], &options, error);
    }
    return sw_call_refuse(call, error, _("Unknown action “%s”"), call->words[1]);
}
