#include "edit.h"
#include "numbers.h"

static double get_tilt(const SwSnapshot *before, const SwSnapshot *after)
{
    SwQuat turn = sw_quat_multiply(after->map->world_from_map.rotation,
                                   sw_quat_inverse(before->map->world_from_map.rotation));
    SwVec3 up = sw_quat_apply(turn, sw_vec3(0, 0, 1));
    return atan2(hypot(up.x, up.y), up.z);
}

gboolean sw_command_level(SwCall *call, GError **error)
{
    g_auto(GStrv) texts = NULL;
    const GOptionEntry entries[] = {
        {"point", 0, 0, G_OPTION_ARG_STRING_ARRAY, &texts,
         N_("A point on the ground, as an export shows it; give three to level by hand"), "X,Y,Z"},
        {NULL},
    };
    if (!sw_call_parse(call, entries, 1, 1, error))
        return FALSE;
    if (texts && g_strv_length(texts) != 3)
        return sw_call_refuse(call, error, _("Give --point three times, or not at all"));
    SwVec3 ground[3];
    for (int i = 0; texts && i < 3; i++) {
        double numbers[3];
        if (!sw_call_parse_numbers(call, "--point", "X,Y,Z", texts[i], 3, numbers, error))
            return FALSE;
        ground[i] = sw_vec3(numbers[0], numbers[1], numbers[2]);
    }

    g_autoptr(SwMapper) mapper = sw_mapper_open(call->words[0], error);
    if (!mapper)
        return FALSE;
    g_autoptr(SwSnapshot) before = sw_mapper_get_snapshot(mapper);
    g_autoptr(SwResult) result = sw_result_new();
    SwEdit edit = {.kind = SW_EDIT_LEVEL, .ground = texts ? ground : NULL};
    if (!sw_call_edit_open(call, mapper, &edit, result, error))
        return FALSE;
    g_autoptr(SwSnapshot) after = sw_mapper_get_snapshot(mapper);
    sw_result_add_number(result, "tilt_deg", _("Tilt removed"), get_tilt(before, after) / SW_DEGREE,
                         2, "°");
    sw_result_print(result, call->json);
    return TRUE;
}
