#include "input/gnss/fix-table.h"

#include "base/error.h"
#include "base/i18n.h"
#include "base/length-units.h"
#include "input/containers/file-names.h"
#include "input/parsing/lines.h"
#include "input/parsing/table.h"

#define MOST_COLUMNS 128
#define ABSENT (-1)

/* The first six are in the order of a table without a heading. */
typedef enum {
    TIME,
    LATITUDE,
    LONGITUDE,
    HEIGHT,
    HORIZONTAL,
    VERTICAL,
    SEA_LEVEL_HEIGHT,
    HORIZONTAL_VARIANCE,
    VERTICAL_VARIANCE,
    STATUS,
    ROLES
} Role;

/* In lower case, without units, spaces and punctuation. Of two, the earlier one is taken. */
static const char *const headings[ROLES] = {
    [TIME] = " headerstamp time timestamp stamp t ts utc datetime times timens timestampns ",
    [LATITUDE] = " latitude lat latitudedeg latdeg ",
    [LONGITUDE] = " longitude lon long lng longitudedeg londeg ",
    [HEIGHT] =
        " ellipsoidalheight ellipsoidheight hae height h altitude alt heightm altitudem altm ",
    [HORIZONTAL] = " sigmahorizontal sigmah horizontalaccuracy hacc eph accuracy sdn sde sigma ",
    [VERTICAL] = " sigmavertical sigmav verticalaccuracy vacc epv sdu ",
    [SEA_LEVEL_HEIGHT] = " hmsl msl altmsl altitudemsl heightmsl orthometricheight elevation ele ",
    [HORIZONTAL_VARIANCE] = " positioncovariance0 ",
    [VERTICAL_VARIANCE] = " positioncovariance8 ",
    [STATUS] = " statusstatus ",
};

typedef struct {
    char delimiter; /* 0 until the columns are known */
    guint n_columns;
    int columns[ROLES];
    double units[ROLES];
} Layout;

/* The name before any unit, between two spaces. A dump of a ROS topic begins each with "field". */
static char *simplify(SwBytes cell)
{
    GString *word = g_string_new(" ");
    for (gsize i = 0; i < cell.size && cell.data[i] != '(' && cell.data[i] != '['; i++) {
        if (g_ascii_isalnum(cell.data[i]))
            g_string_append_c(word, g_ascii_tolower((char)cell.data[i]));
    }
    if (g_str_has_prefix(word->str, " field"))
        g_string_erase(word, 1, strlen("field"));
    return g_string_free(g_string_append_c(word, ' '), FALSE);
}

static double find_unit(SwBytes cell)
{
    static const struct {
        const char *text;
        double size;
    } units[] = {{"ft", SW_FOOT}, {"cm", 0.01}, {"mm", 0.001}, {"rad", 180 / G_PI}};
    g_autofree char *text = g_ascii_strdown((const char *)cell.data, (gssize)cell.size);
    const char *bracket = strpbrk(text, "([");
    for (gsize i = 0; bracket && i < G_N_ELEMENTS(units); i++) {
        if (g_str_has_prefix(bracket + 1, units[i].text))
            return units[i].size;
    }
    return 1;
}

static Layout begin_layout(SwBytes row)
{
    Layout layout = {sw_table_find_delimiter(row)};
    for (Role role = 0; role < ROLES; role++) {
        layout.columns[role] = ABSENT;
        layout.units[role] = 1;
    }
    return layout;
}

static gboolean try_heading(SwBytes row, Layout *found)
{
    while (row.size > 0 && (*row.data == '#' || *row.data == '%'))
        sw_bytes_skip(&row, 1);
    Layout layout = begin_layout(row);
    const char *best[ROLES] = {0};
    for (SwBytes cell; !(cell = sw_table_next_cell(&row, layout.delimiter)).overrun;
         layout.n_columns++) {
        g_autofree char *word = simplify(cell);
        for (Role role = 0; role < ROLES && layout.n_columns < MOST_COLUMNS; role++) {
            const char *match = strstr(headings[role], word);
            if (match && (!best[role] || match < best[role])) {
                best[role] = match;
                layout.columns[role] = (int)layout.n_columns;
                layout.units[role] = find_unit(cell);
            }
        }
    }
    if (!best[TIME] || !best[LATITUDE] || !best[LONGITUDE])
        return FALSE;
    *found = layout;
    return TRUE;
}

/* Under a heading that is not understood, the columns could be in any order. */
static gboolean try_numbers(SwBytes row, Layout *found)
{
    guint count = sw_table_read_numbers(row, NULL, 0);
    if (count <= LONGITUDE || count > VERTICAL + 1)
        return FALSE;
    *found = begin_layout(row);
    found->n_columns = count;
    for (guint i = 0; i < count; i++)
        found->columns[i] = (int)i;
    return TRUE;
}

static gboolean is_heading(SwBytes row)
{
    char delimiter = sw_table_find_delimiter(row);
    guint count = 0;
    for (SwBytes rest = row; !sw_table_next_cell(&rest, delimiter).overrun;)
        count++;
    return delimiter != ' ' && count > LONGITUDE && sw_table_has_only_words(row);
}

static double read_cell(SwBytes cell, Role role)
{
    double number = NAN;
    if (sw_text_to_number(cell, &number))
        return number;
    g_autofree char *text = g_strndup((const char *)cell.data, cell.size);
    return role == TIME && text ? sw_date_to_time(text) : NAN;
}

/* FALSE if the row does not fit the columns. One with a time and nothing else is a missing fix. */
static gboolean read_row(const Layout *layout, SwBytes row, SwGnssTrack *track)
{
    double values[ROLES];
    for (Role role = 0; role < ROLES; role++)
        values[role] = NAN;
    int column = 0;
    for (SwBytes cell; !(cell = sw_table_next_cell(&row, layout->delimiter)).overrun; column++) {
        if (column >= (int)layout->n_columns && cell.size > 0)
            return FALSE;
        double number;
        if ((column == layout->columns[LATITUDE] || column == layout->columns[LONGITUDE]) &&
            cell.size > 0 && !sw_text_to_number(cell, &number))
            return FALSE;
        for (Role role = 0; role < ROLES; role++) {
            if (layout->columns[role] == column)
                values[role] = layout->units[role] * read_cell(cell, role);
        }
    }
    if (isnan(values[TIME]) || column < (int)layout->n_columns || fabs(values[LATITUDE]) > 90)
        return FALSE;
    SwFix fix = {values[TIME],
                 values[LATITUDE],
                 values[LONGITUDE],
                 values[layout->columns[HEIGHT] != ABSENT ? HEIGHT : SEA_LEVEL_HEIGHT],
                 fmax(values[HORIZONTAL], sqrt(values[HORIZONTAL_VARIANCE])),
                 fmax(values[VERTICAL], sqrt(values[VERTICAL_VARIANCE]))};
    if (values[STATUS] != -1)
        sw_gnss_track_add(track, fix);
    return TRUE;
}

static void convert_times(GArray *fixes)
{
    g_autofree double *times = g_new(double, fixes->len);
    for (guint i = 0; i < fixes->len; i++)
        times[i] = g_array_index(fixes, SwFix, i).time;
    sw_times_to_seconds(times, fixes->len, TRUE);
    for (guint i = 0; i < fixes->len; i++)
        g_array_index(fixes, SwFix, i).time = times[i];
}

SwGnssTrack *sw_fix_table_read(const char *path, SwWarnings *warnings, GError **error)
{
    g_auto(SwLines) lines = {0};
    if (!sw_lines_open(&lines, path, error))
        return NULL;
    g_autoptr(SwGnssTrack) track = sw_gnss_track_new(path, SW_HEIGHTS_ELLIPSOIDAL);
    GError *failure = NULL;
    Layout layout = {0};
    gboolean has_other_heading = FALSE;
    guint n_broken = 0, first_broken = 0;
    for (SwBytes line, row; sw_lines_next(&lines, &line, &failure);) {
        if (!sw_table_next_row(&line, &row) || (!layout.delimiter && try_heading(row, &layout)))
            continue;
        if (!layout.delimiter && (has_other_heading || !try_numbers(row, &layout)))
            has_other_heading |= is_heading(row);
        else if (!sw_bytes_start_with(row, "#") && !read_row(&layout, row, track) &&
                 !sw_table_has_only_words(row) && n_broken++ == 0)
            first_broken = lines.number;
    }
    if (failure) {
        g_propagate_error(error, failure);
        return NULL;
    }
    if (!layout.delimiter) {
        sw_fail(error, SW_ERROR_UNSUPPORTED, path,
                _("its columns are not known. Give it a heading such as "
                  "time,latitude,longitude,height,sigma_horizontal,sigma_vertical"));
        return NULL;
    }
    if (n_broken > 0)
        sw_warn_of_rows(warnings, path, n_broken, first_broken);
    if (layout.columns[HEIGHT] == ABSENT)
        track->heights = SW_HEIGHTS_SEA_LEVEL;
    if (track->fixes->len > 0)
        convert_times(track->fixes);
    return g_steal_pointer(&track);
}
