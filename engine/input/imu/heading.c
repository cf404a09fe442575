#include "input/imu/heading.h"

#include "input/imu/decoding.h"
#include "input/parsing/table.h"

/* Names and units are compared in lower case, and with nothing but their letters and digits. */
typedef struct {
    const char *spellings; /* each between spaces */
    double size;
} Unit;

static const Unit time_units[] = {{" s sec secs seconds ", 1},
                                  {" ms msec millis milliseconds ", 1e-3},
                                  {" us usec micros microseconds ", 1e-6},
                                  {" ns nsec nsecs nanos nanosec nanoseconds ", 1e-9},
                                  {NULL}};
static const Unit rate_units[] = {{" rad rads rads1 radsec radps radpers ", 1},
                                  {" mrads mradsec ", 1e-3},
                                  {" deg degs degs1 degsec degps degpers degreess dps ", SW_DEGREE},
                                  {" mdps mdegs ", 1e-3 * SW_DEGREE},
                                  {NULL}};
static const Unit force_units[] = {{" ms2 mss mps2 msec2 ", 1},
                                   {" g ", SW_STANDARD_GRAVITY},
                                   {" mg ", 1e-3 * SW_STANDARD_GRAVITY},
                                   {NULL}};

/* EuRoC has w_RS_S_x and a_RS_S_x. */
static const char *const rate_names[] = {"angularvelocity",
                                         "angularrate",
                                         "angvel",
                                         "rotationrate",
                                         "gyroscope",
                                         "gyro",
                                         "gyr",
                                         "omega",
                                         "rate",
                                         "wrss",
                                         "w",
                                         "g",
                                         NULL};
static const char *const force_names[] = {"linearacceleration",
                                          "linacc",
                                          "accelerometer",
                                          "acceleration",
                                          "accel",
                                          "acc",
                                          "arss",
                                          "a",
                                          NULL};
static const char *const time_names[] = {"headerstamp", "timestamp", "time", "stamp",
                                         "ts",          "t",         "",     NULL};

static GString *simplify(SwBytes text)
{
    GString *simple = g_string_new(NULL);
    while (text.size > 0) {
        guint8 c = sw_bytes_u8(&text);
        if (g_ascii_isalnum(c))
            g_string_append_c(simple, g_ascii_tolower((char)c));
        else /* the last byte of °, ² and either µ, in UTF-8 as in Latin-1 */
            g_string_append(simple, c == 0xB0                ? "deg"
                                    : c == 0xB2              ? "2"
                                    : c == 0xB5 || c == 0xBC ? "u"
                                                             : "");
    }
    return simple;
}

static double find_unit(SwImuRole role, const char *text)
{
    g_autofree char *word = g_strconcat(" ", text, " ", NULL);
    const Unit *unit = role >= SW_IMU_FORCE  ? force_units
                       : role >= SW_IMU_RATE ? rate_units
                                             : time_units;
    while (unit->spellings && !strstr(unit->spellings, word))
        unit++;
    return unit->size;
}

static const char *skip_prefix(const char *text, const char *prefix)
{
    return g_str_has_prefix(text, prefix) ? text + strlen(prefix) : NULL;
}

/* `rest` is what follows the name, which can only be a unit. */
static gboolean take_role(SwImuColumn *column, SwImuRole role, const char *rest)
{
    double unit = find_unit(role, rest);
    if (*rest && unit == 0)
        return FALSE;
    *column = (SwImuColumn){role, .unit = unit};
    return TRUE;
}

static gboolean is_axis(char c)
{
    return c >= 'x' && c <= 'z';
}

/* As in gyro_x, or in xgyro. */
static gboolean match_vector(const char *name, const char *const *names, SwImuRole role,
                             SwImuColumn *column)
{
    for (; *names; names++) {
        const char *rest = skip_prefix(name, *names);
        if (rest && is_axis(*rest) && take_role(column, role + (*rest - 'x'), rest + 1))
            return TRUE;
        rest = is_axis(*name) ? skip_prefix(name + 1, *names) : NULL;
        if (rest && strlen(*names) > 1 && take_role(column, role + (*name - 'x'), rest))
            return TRUE;
    }
    return FALSE;
}

static SwImuColumn interpret(const char *name)
{
    static const char *const prefixes[] = {"field", "imu"};
    SwImuColumn column = {SW_IMU_OTHER};
    if (g_str_equal(name, "imuid"))
        return (SwImuColumn){SW_IMU_ID};
    for (gsize i = 0; i < G_N_ELEMENTS(prefixes); i++)
        name += g_str_has_prefix(name, prefixes[i]) ? strlen(prefixes[i]) : 0;
    if (!*name || match_vector(name, rate_names, SW_IMU_RATE, &column) ||
        match_vector(name, force_names, SW_IMU_FORCE, &column))
        return column;
    for (gsize i = 0; time_names[i]; i++) {
        const char *rest = skip_prefix(name, time_names[i]);
        if (rest && take_role(&column, SW_IMU_TIME, rest)) {
            column.rank = i == 0 ? 2 : 1;
            return column;
        }
    }
    return (SwImuColumn){strstr(name, "time") ? SW_IMU_TIME : SW_IMU_OTHER};
}

static void take_unit(SwImuColumn *column, SwBytes text)
{
    g_autoptr(GString) simple = simplify(text);
    double unit = find_unit(column->role, simple->str);
    column->unit = unit > 0 ? unit : column->unit;
}

guint sw_imu_heading_read(SwBytes row, SwImuColumn columns[SW_MAX_IMU_COLUMNS])
{
    while (row.size > 0 && (*row.data == '#' || *row.data == '%' || *row.data == '/'))
        sw_bytes_skip(&row, 1);
    char delimiter = sw_table_find_delimiter(row);
    guint count = 0;
    for (SwBytes cell;
         count < SW_MAX_IMU_COLUMNS && !(cell = sw_table_next_cell(&row, delimiter)).overrun;) {
        gsize length = 0;
        while (length < cell.size && cell.data[length] != '[' && cell.data[length] != '(')
            length++;
        /* Where spaces part the cells, a unit in brackets belongs to the name before it. */
        if (length > 0 || delimiter != ' ' || count == 0) {
            g_autoptr(GString) name = simplify(sw_bytes_head(cell, length));
            columns[count++] = interpret(name->str);
        }
        take_unit(&columns[count - 1], sw_bytes_from(cell, length));
    }
    return count;
}

void sw_imu_heading_read_units(SwBytes row, SwImuColumn *columns, guint count)
{
    char delimiter = sw_table_find_delimiter(row);
    for (guint i = 0; i < count; i++)
        take_unit(&columns[i], sw_table_next_cell(&row, delimiter));
}
