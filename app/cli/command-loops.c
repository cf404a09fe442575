#include "edit.h"
#include "result.h"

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
    sw_json_add_number(builder, "residual", loop->residual);
    sw_json_add_text(builder, "note", note_on(loop));
    json_builder_begin_array(json_builder_set_member_name(builder, "pose"));
    for (gsize i = 0; i < G_N_ELEMENTS(pose); i++)
        json_builder_add_double_value(builder, pose[i]);
    json_builder_end_object(json_builder_end_array(builder));
}

static void print_json(const SwMap *map)
{
    g_autoptr(JsonBuilder) builder = json_builder_begin_array(json_builder_new());
    for (guint i = 0; i < map->n_edges; i++)
        if (map->edges[i].kind == SW_EDGE_LOOP)
            add_loop(builder, map, &map->edges[i]);
    sw_print_json(json_builder_end_array(builder));
}

static void print_table(const SwMap *map)
{
    guint printed = 0;
    for (guint i = 0; i < map->n_edges; i++) {
        const SwEdge *loop = &map->edges[i];
        if (loop->kind != SW_EDGE_LOOP)
            continue;
        if (printed++ == 0)
            g_print("%6s %6s %6s %9s %9s  %-9s %s\n", _("ID"), _("From"), _("To"), _("Overlap"),
                    _("Residual"), _("State"), _("Origin"));
        const char *note = note_on(loop);
        g_print("%6d %6d %6d %7.0f %% %7.3f m  %-9s %s%s%s\n", loop->id, loop->from, loop->to,
                100 * loop->overlap, loop->residual, _(sw_edge_state_name(loop->state)),
                _(sw_edge_origin_name(loop->origin)), note ? "  " : "", note ? note : "");
    }
    if (printed == 0)
        g_print("%s\n", _("No loops"));
}

static gboolean list(const SwCall *call, GError **error)
{
    if (call->words[2])
        return sw_call_refuse(call, error, _("Unexpected argument “%s”"), call->words[2]);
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

static gboolean decide(const SwCall *call, SwEditKind kind, GError **error)
{
    GStrv words = call->words + 2;
    guint count = g_strv_length(words);
    if (count == 0)
        return sw_call_refuse(call, error, _("Name a loop by its ID"));
    g_autofree int *ids = g_new(int, count);
    for (guint i = 0; i < count; i++) {
        gint64 id;
        if (!g_ascii_string_to_signed(words[i], 10, 0, G_MAXINT, &id, NULL))
            return sw_call_refuse(call, error, _("“%s” is not the ID of a loop"), words[i]);
        ids[i] = (int)id;
    }
    return sw_call_edit(call, &(SwEdit){.kind = kind, .loops = ids, .n_loops = count}, error);
}

gboolean sw_command_loops(SwCall *call, GError **error)
{
    if (!sw_call_parse(call, NULL, 2, G_MAXUINT, error))
        return FALSE;
    const char *action = call->words[1];
    if (g_str_equal(action, "list"))
        return list(call, error);
    if (g_str_equal(action, "accept"))
        return decide(call, SW_EDIT_ACCEPT, error);
    if (g_str_equal(action, "reject"))
        return decide(call, SW_EDIT_REJECT, error);
    return sw_call_refuse(call, error, _("Unknown action “%s”"), action);
}
