#include "input/clouds/bare.h"

#include "base/error.h"
#include "base/i18n.h"

#include <math.h>

static const char *const data_sets[][2] = {
    {"kitti", SW_KITTI_LAYOUT},
    {"nuscenes", "x,y,z,intensity,ring"},
    {"boreas", "x,y,z,intensity,ring,time"},
    {"waymo", "x,y,z,intensity,elongation,_"},
    {"nclt", SW_NCLT_LAYOUT},
};

/* Consumes one of `marks` and a number. FALSE if the mark is there and no number follows. */
static gboolean take_number(const char **at, const char *marks, double *number)
{
    if (!**at || !strchr(marks, **at))
        return TRUE;
    const char *start = *at + (**at == '*');
    char *end = NULL;
    *number = g_ascii_strtod(start, &end);
    *at = end;
    return end != start && isfinite(*number);
}

static gboolean add_value(SwLayout *layout, const char *value)
{
    const char *at = value + strcspn(value, ":*+-");
    SwBytes name = sw_bytes(value, (gsize)(at - value));
    SwScalar type = {'F', sizeof(float)};
    if (at[0] == ':' && at[1] && g_ascii_isdigit(at[2])) {
        type = (SwScalar){g_ascii_toupper(at[1]), (guint8)g_ascii_digit_value(at[2])};
        at += 3;
    }
    double scale = 1, shift = 0;
    if (!take_number(&at, "*", &scale) || !take_number(&at, "+-", &shift) || *at || scale == 0 ||
        name.size == 0 || !sw_scalar_is_valid(type) || !sw_layout_add(layout, name, type, 1))
        return FALSE;
    if (scale == 1 && shift == 0)
        return TRUE;
    for (int role = SW_ROLE_X; role <= SW_ROLE_Z; role++) {
        SwField *field = &layout->fields[role];
        if (sw_layout_has(layout, role) && field->column == layout->columns - 1) {
            field->scale = scale;
            field->shift = shift;
            return TRUE;
        }
    }
    return FALSE;
}

gboolean sw_bare_layout_parse(const char *text, SwLayout *layout, GError **error)
{
    for (gsize i = 0; i < G_N_ELEMENTS(data_sets); i++)
        if (g_ascii_strcasecmp(text, data_sets[i][0]) == 0)
            text = data_sets[i][1];
    g_auto(GStrv) values = g_strsplit_set(text, ",; ", -1);
    *layout = (SwLayout){0};
    for (GStrv value = values; *value; value++)
        if (**value && !add_value(layout, *value))
            return sw_fail(error, SW_ERROR_ARGUMENT, "input.layout",
                           _("“%s” is not a value such as “x”, “ring:u2” or “z:u2*0.005-100”"),
                           *value);
    for (int role = SW_ROLE_X; role <= SW_ROLE_Z; role++)
        if (!sw_layout_has(layout, role))
            return sw_fail(error, SW_ERROR_ARGUMENT, "input.layout",
                           _("“%s” neither lists x, y and z nor is one of: %s"), text,
                           "kitti, nuscenes, boreas, waymo, nclt");
    return TRUE;
}

/* The reader has filled in the layout. */
static gboolean read_header(SwFile *file, SwBytes head, SwCloudHeader *header, GError **error)
{
    /* Rounded up, so that a file that ends within a point is reported as cut off. */
    header->points = (file->size + header->layout.record_size - 1) / header->layout.record_size;
    return TRUE;
}

const SwCloudFormat sw_bare_format = {"binary", ".bin", NULL, read_header};
