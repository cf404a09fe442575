#include "input/clouds/layout.h"

#include "input/limits.h"
#include "input/parsing/text.h"

#define CLOUD_COMPARE_PREFIX "scalar_"

/* The better name for a role comes first. */
static const struct {
    const char *name;
    SwRole role;
} known_fields[] = {
    {"x", SW_ROLE_X},
    {"y", SW_ROLE_Y},
    {"z", SW_ROLE_Z},
    {"x1", SW_ROLE_X}, /* the first return, in Ouster's CSV */
    {"y1", SW_ROLE_Y},
    {"z1", SW_ROLE_Z},
    {"intensity", SW_ROLE_INTENSITY},
    {"intensities", SW_ROLE_INTENSITY},
    {"reflectivity", SW_ROLE_INTENSITY},
    {"reflectance", SW_ROLE_INTENSITY},
    {"remission", SW_ROLE_INTENSITY},
    {"signal", SW_ROLE_INTENSITY},
    {"i", SW_ROLE_INTENSITY},
    {"ring", SW_ROLE_RING},
    {"channel", SW_ROLE_RING},
    {"line", SW_ROLE_RING},
    {"laser_id", SW_ROLE_RING},
    {"time", SW_ROLE_TIME},
    {"t", SW_ROLE_TIME},
    {"offset_time", SW_ROLE_TIME},
    {"time_offset", SW_ROLE_TIME},
    {"point_time_offset", SW_ROLE_TIME},
    {"timestamp", SW_ROLE_TIME},
    {"timestamps", SW_ROLE_TIME},
    {"time_stamp", SW_ROLE_TIME},
    {"stamp", SW_ROLE_TIME},
    {"gps_time", SW_ROLE_TIME},
    {"gpstime", SW_ROLE_TIME},
    {"time_sec", SW_ROLE_TIME},
    {"curvature", SW_ROLE_TIME},
    {"time_nsec", SW_ROLE_NANOSECONDS},
    {"tag", SW_ROLE_TAG},
};

gboolean sw_scalar_is_valid(SwScalar type)
{
    gboolean is_wide = type.size == 4 || type.size == 8;
    if (type.kind == 'F')
        return is_wide;
    return (type.kind == 'I' || type.kind == 'U') && (is_wide || type.size == 1 || type.size == 2);
}

static void assign_role(SwLayout *layout, SwBytes name, SwField field)
{
    if (sw_bytes_start_with(name, CLOUD_COMPARE_PREFIX))
        sw_bytes_skip(&name, strlen(CLOUD_COMPARE_PREFIX));
    for (field.rank = 0; field.rank < G_N_ELEMENTS(known_fields); field.rank++) {
        SwRole role = known_fields[field.rank].role;
        if (role == SW_ROLE_TAG && (field.type.kind != 'U' || field.type.size != 1))
            continue;
        if (!sw_text_is(name, known_fields[field.rank].name) ||
            (sw_layout_has(layout, role) && layout->fields[role].rank <= field.rank))
            continue;
        layout->fields[role] = field;
        if (role == SW_ROLE_TIME)
            layout->time_is_curvature = sw_text_is(name, "curvature");
    }
}

gboolean sw_layout_add(SwLayout *layout, SwBytes name, SwScalar type, guint64 count)
{
    if (count > SW_MAX_FIELDS - layout->columns)
        return FALSE;
    SwField field = {.type = type,
                     .offset = layout->record_size,
                     .width = type.size * count,
                     .column = layout->columns};
    if (count > 0)
        assign_role(layout, name, field);
    layout->columns += (guint)count;
    sw_layout_set_record_size(layout, layout->record_size + field.width);
    return TRUE;
}

void sw_layout_place(SwLayout *layout, SwBytes name, SwScalar type, gsize offset)
{
    assign_role(layout, name, (SwField){.type = type, .offset = offset, .width = type.size});
}

void sw_layout_set_record_size(SwLayout *layout, gsize size)
{
    layout->record_size = size;
    for (int role = 0; role < SW_ROLE_COUNT; role++)
        layout->fields[role].stride = size;
}

void sw_layout_arrange_by_field(SwLayout *layout, gsize points)
{
    for (int role = 0; role < SW_ROLE_COUNT; role++) {
        layout->fields[role].offset *= points;
        layout->fields[role].stride = layout->fields[role].width;
    }
}
