/* Control points from a table: which column is which, and what each row says. */
#include "base/error.h"
#include "base/i18n.h"
#include "base/length-units.h"
#include "output/placing/control-points.h"
#include "output/placing/sheet.h"

#define MAX_COORDINATE 1e8
#define ABSENT (-1)

typedef enum {
    NAME,
    EASTING,
    NORTHING,
    HEIGHT,
    MAP_X,
    MAP_Y,
    MAP_Z,
    X,
    Y,
    Z,
    ROLES
} Role;

/* In lower case, without units, spaces and punctuation, and each between two spaces. */
static const char *const headings[ROLES] = {
    [NAME] =
        " name id point pointid pointname pointnumber pt no nr number label station gcp punkt ",
    [EASTING] = " easting east e rechtswert rechts ost ostwert ",
    [NORTHING] = " northing north n hochwert hoch nord nordwert ",
    [HEIGHT] = " height h elevation elev altitude alt level rl höhe hoehe ",
    [MAP_X] = " mapx xmap localx ",
    [MAP_Y] = " mapy ymap localy ",
    [MAP_Z] = " mapz zmap localz ",
    [X] = " x ",
    [Y] = " y ",
    [Z] = " z ",
};
static const char foreign_headings[] = " latitude lat longitude lon long ";

typedef struct {
    const char *file;
    const SwMap *map;
    gboolean takes_feet;
    SwSheet sheet;
    int columns[ROLES];
    gboolean has_header;
} Reader;

static char *simplify_heading(const char *cell)
{
    GString *word = g_string_new(" ");
    for (const char *at = cell; *at && !strchr("([", *at); at = g_utf8_next_char(at))
        if (g_unichar_isalnum(g_utf8_get_char(at)))
            g_string_append_unichar(word, g_unichar_tolower(g_utf8_get_char(at)));
    return g_string_free(g_string_append_c(word, ' '), FALSE);
}

/* Plain x, y and z are the surveyed coordinates, unless those have columns of their own. */
static void assign_plain_axes(int *columns)
{
    gboolean are_map = columns[EASTING] != ABSENT && columns[X] != ABSENT;
    int *target = &columns[are_map ? MAP_X : EASTING];
    for (int axis = 0; axis < 3; axis++)
        if (target[axis] == ABSENT)
            target[axis] = columns[X + axis];
}

/* Takes the row as the header if it names the surveyed coordinates. */
static gboolean try_header(Reader *reader, const SwSheetRow *row, GError **error)
{
    int columns[ROLES], n_foreign = 0;
    for (Role role = 0; role < ROLES; role++)
        columns[role] = ABSENT;
    for (int i = 0; i < (int)row->cells->len; i++) {
        g_autofree char *word = simplify_heading(sw_sheet_cell(row, i));
        n_foreign += strstr(foreign_headings, word) || strstr(sw_sheet_cell(row, i), "ft)");
        for (Role role = 0; role < ROLES; role++)
            if (columns[role] == ABSENT && strstr(headings[role], word))
                columns[role] = i;
    }
    assign_plain_axes(columns);
    if (columns[EASTING] != ABSENT && columns[NORTHING] != ABSENT && columns[HEIGHT] != ABSENT) {
        n_foreign =
            !reader->takes_feet && strstr(sw_sheet_cell(row, columns[EASTING]), "ft)") ? 2 : 0;
        if (columns[NAME] == ABSENT && MIN(columns[EASTING], columns[NORTHING]) > 0 &&
            columns[MAP_X] != 0)
            columns[NAME] = 0;
        memcpy(reader->columns, columns, sizeof columns);
        reader->has_header = TRUE;
    }
    return n_foreign < 2 || sw_fail(error, SW_ERROR_UNSUPPORTED, reader->file,
                                    _("line %u: coordinates must be easting, northing and height, "
                                      "and in metres unless the coordinate system is in feet"),
                                    row->line);
}

static gboolean read_position(const Reader *reader, const SwSheetRow *row, Role first,
                              SwVec3 *position, GError **error)
{
    double values[3];
    for (int axis = 0; axis < 3; axis++) {
        int column = reader->columns[first + axis];
        const char *cell = sw_sheet_cell(row, column);
        if (!*cell)
            return sw_fail(error, SW_ERROR_DAMAGED, reader->file,
                           _("line %u: a coordinate is missing"), row->line);
        if (!sw_sheet_number(&reader->sheet, cell, &values[axis]) ||
            fabs(values[axis]) > MAX_COORDINATE)
            return sw_fail(error, SW_ERROR_DAMAGED, reader->file,
                           _("line %u, column %d: “%s” is not a coordinate"), row->line, column + 1,
                           cell);
    }
    *position = sw_vec3(values[0], values[1], values[2]);
    return TRUE;
}

/* Without a header, what follows the height may also be a description. */
static gboolean has_spot(const Reader *reader, const SwSheetRow *row)
{
    if (!reader->has_header)
        return sw_sheet_count_numbers(&reader->sheet, row) >= 6;
    for (Role role = MAP_X; role <= MAP_Z; role++)
        if (*sw_sheet_cell(row, reader->columns[role]))
            return TRUE;
    return FALSE;
}

static gboolean read_spot(const Reader *reader, const SwSheetRow *row, SwControlPoint *point,
                          GError **error)
{
    SwVec3 spot = {0};
    if (!read_position(reader, row, MAP_X, &spot, error))
        return FALSE;
    return sw_control_point_pick(point, reader->map, sw_map_from_grid(reader->map, spot)) ||
           sw_fail(error, SW_ERROR_DAMAGED, reader->file,
                   _("line %u: the position of “%s” lies outside the map as it is now placed"),
                   row->line, point->name);
}

static const SwControlPoint *find(const SwControlPoint *points, guint count, const char *name)
{
    for (guint i = 0; i < count; i++)
        if (g_str_equal(points[i].name, name))
            return &points[i];
    return NULL;
}

static gboolean add_point(const Reader *reader, const SwSheetRow *row, GArray *points,
                          GError **error)
{
    SwControlPoint point = {.keyframe = SW_CONTROL_NOT_PICKED};
    sw_control_point_set_name(&point, sw_sheet_cell(row, reader->columns[NAME]));
    if (!*point.name)
        g_snprintf(point.name, sizeof point.name, "%u", points->len + 1);
    if (find((const SwControlPoint *)points->data, points->len, point.name))
        return sw_fail(error, SW_ERROR_DAMAGED, reader->file,
                       _("line %u: there is already a point named “%s”"), row->line, point.name);
    if (!read_position(reader, row, EASTING, &point.surveyed, error) ||
        (has_spot(reader, row) && !read_spot(reader, row, &point, error)))
        return FALSE;
    g_array_append_val(points, point);
    return TRUE;
}

static void assume_columns(Reader *reader, const SwSheetRow *row)
{
    guint n_numbers = sw_sheet_count_numbers(&reader->sheet, row);
    int first = n_numbers == row->cells->len && n_numbers % 3 == 0 ? ABSENT : 0;
    for (Role role = NAME; role <= MAP_Z; role++)
        reader->columns[role] = first + (int)role;
}

/* Titles may stand before the points, and comments anywhere. A name may also start with "#". */
static gboolean read_row(Reader *reader, const SwSheetRow *row, GArray *points, GError **error)
{
    guint n_numbers = sw_sheet_count_numbers(&reader->sheet, row);
    const char *start = sw_sheet_cell(row, 0);
    if (points->len == 0 && n_numbers < (reader->has_header ? 1 : 2))
        return try_header(reader, row, error);
    if (start[0] == '#' && (n_numbers < 3 || !g_ascii_isdigit(start[1])))
        return TRUE;
    if (points->len == 0 && !reader->has_header)
        assume_columns(reader, row);
    return add_point(reader, row, points, error);
}

GArray *sw_control_points_read(const char *file, const SwMap *map, double unit,
                               const SwControlPoint *known, guint n_known, GError **error)
{
    g_auto(SwSheet) sheet = {0};
    if (!sw_sheet_read(&sheet, file, error))
        return NULL;
    const SwLengthUnit *named = sw_length_unit_find(unit);
    Reader reader = {file, map, named && named->metres == SW_FOOT, sheet};
    g_autoptr(GArray) points = g_array_new(FALSE, FALSE, sizeof(SwControlPoint));
    for (guint i = 0; i < sheet.rows->len; i++)
        if (!read_row(&reader, &g_array_index(sheet.rows, SwSheetRow, i), points, error))
            return NULL;
    if (points->len == 0) {
        sw_fail(error, SW_ERROR_UNSUPPORTED, file,
                _("holds no rows of name, easting, northing and height"));
        return NULL;
    }
    for (guint i = 0; i < points->len; i++) {
        SwControlPoint *point = &g_array_index(points, SwControlPoint, i);
        const SwControlPoint *namesake = find(known, n_known, point->name);
        point->is_check = namesake && namesake->is_check;
        if (namesake && point->keyframe == SW_CONTROL_NOT_PICKED) {
            point->keyframe = namesake->keyframe;
            point->in_keyframe = namesake->in_keyframe;
        }
    }
    return g_steal_pointer(&points);
}
