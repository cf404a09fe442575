/* Tells a .bin file's layout from its numbers. Under a wrong length of record, the place of x
 * passes through all of the true columns in turn, so its values change their kind from one record
 * to the next and repeat it a few records on. Under the right one, neighbours are the most alike.
 */
#include "input/clouds/bare.h"

#include <math.h>

#define LONGEST_RECORD 128
#define LONGEST_CYCLE 32
#define RUNS 8 /* of records in a row, spread over the file */
#define RUN_LENGTH 256
#define FEWEST_POINTS 16

#define SOUND_SHARE 0.9 /* of coordinates, that must be of a size that a sensor could measure */
#define MOST_CYCLING                                                                               \
    0.15 /* the share by which records far apart may be more alike than neighbours */

/* Packed records, as HeLiPR has them from Livox, Velodyne, Aeva and Ouster sensors. */
static const char *const packed_layouts[] = {
    "x,y,z,intensity:u1,tag:u1,ring:u1,time:u4",
    "x,y,z,intensity,ring:u2,time",
    "x,y,z,intensity,time,ring:u2",
    "x,y,z,intensity,_,time:i4,ring:u1",
    "x,y,z,intensity,time:u4,_:u2,ring:u2,_:u2",
    "x,y,z,intensity,_,time:i4,ring:u1,_",
};

typedef struct {
    SwBytes content;
    gsize stride;
    guint count, run_length; /* of the records that are looked at */
} Sample;

/* What one value of the records is like. Zeros and NaN, which stand for no echo, are not counted.
 */
typedef struct {
    guint count, sound, whole, rises, falls;
    double low, high, mean;
} Column;

static Sample take_sample(SwBytes content, gsize stride)
{
    gsize records = content.size / stride;
    if (records <= (gsize)RUNS * RUN_LENGTH)
        return (Sample){content, stride, (guint)records, (guint)records};
    return (Sample){content, stride, RUNS * RUN_LENGTH, RUN_LENGTH};
}

static double get_value(const Sample *sample, guint i, const SwField *field)
{
    gsize spacing = sample->content.size / sample->stride / RUNS;
    gsize record = i / sample->run_length * spacing + i % sample->run_length;
    SwBytes bytes = sw_bytes_from(sample->content, record * sample->stride + field->offset);
    if (field->type.kind == 'F')
        return field->type.size == sizeof(float) ? sw_bytes_f32(&bytes) : sw_bytes_f64(&bytes);
    return (double)sw_bytes_uint(&bytes, field->type.size, FALSE);
}

static Column describe(const Sample *sample, SwField field)
{
    Column column = {.low = INFINITY, .high = -INFINITY};
    double last = NAN;
    for (guint i = 0; i < sample->count; i++) {
        double value = get_value(sample, i, &field);
        if (value == 0 || isnan(value))
            continue;
        column.sound += fabs(value) > 1e-9 && fabs(value) < 2e7;
        column.whole += value == floor(value);
        column.rises += value > last;
        column.falls += value < last;
        column.low = MIN(column.low, value);
        column.high = MAX(column.high, value);
        column.mean += (value - column.mean) / ++column.count;
        last = value;
    }
    return column;
}

static gboolean is_sound(Column column)
{
    return column.sound >= SOUND_SHARE * column.count;
}

static gboolean varies(Column column)
{
    return column.high > column.low;
}

static gboolean is_count(Column column)
{
    return varies(column) && column.whole == column.count && column.low > 0;
}

static gboolean is_time(Column column)
{
    return column.rises >= FEWEST_POINTS && column.falls < column.rises / 8;
}

static gint8 classify(double value)
{
    if (isnan(value))
        return -1;
    return (gint8)((value < 0) + 2 * (fabs(value) > 1) + 4 * (value == floor(value)));
}

/* How much more alike x or y is some records apart than in neighbours. */
static double measure_cycling(const Sample *sample, const SwField fields[3], int axis)
{
    gint8 kinds[RUNS * RUN_LENGTH];
    for (guint i = 0; i < sample->count; i++) {
        double value = get_value(sample, i, &fields[axis]);
        gboolean is_blank = value == 0 && get_value(sample, i, &fields[1 - axis]) == 0;
        kinds[i] = classify(is_blank ? NAN : value);
    }
    double neighbours = 0, least = 1;
    for (guint lag = 1; lag <= LONGEST_CYCLE; lag++) {
        guint pairs = 0, changes = 0;
        for (guint i = lag; i < sample->count; i++) {
            if (i % sample->run_length < lag || kinds[i] < 0 || kinds[i - lag] < 0)
                continue;
            pairs++;
            changes += kinds[i] != kinds[i - lag];
        }
        if (pairs < FEWEST_POINTS)
            continue;
        /* Less a standard error or two, so that a small file is not judged by chance. */
        double share = (double)changes / pairs;
        if (lag == 1)
            neighbours = share;
        else
            least = MIN(least, share + 1 / sqrt(pairs));
    }
    return neighbours - least;
}

/* An intensity, a beam or a time, where the coordinates do not come first. */
static gboolean is_attribute(Column column, Column other)
{
    return (is_count(column) && other.whole < other.count / 2) ||
           (varies(column) && column.low > 0 && column.high <= 1 && other.high - other.low > 10);
}

static gboolean starts_with_position(const Sample *sample, SwScalar type)
{
    SwField fields[3];
    Column columns[3];
    for (gsize axis = 0; axis < 3; axis++) {
        fields[axis] = (SwField){type, axis * type.size};
        columns[axis] = describe(sample, fields[axis]);
        if (!is_sound(columns[axis]))
            return FALSE;
    }
    if (columns[0].count < FEWEST_POINTS || is_attribute(columns[0], columns[1]) ||
        is_attribute(columns[1], columns[2]))
        return FALSE;
    /* Lasers that take turns may make one coordinate cycle, as in a RoboSense M1. */
    return measure_cycling(sample, fields, 0) < MOST_CYCLING ||
           measure_cycling(sample, fields, 1) < MOST_CYCLING;
}

/* For a record of values that are all as wide as its coordinates. */
static char *name_columns(const Sample *sample, SwScalar type)
{
    const char *names[LONGEST_RECORD / sizeof(float)] = {"x", "y", "z"};
    Column columns[G_N_ELEMENTS(names)];
    gsize count = sample->stride / type.size, ring = 0, time = 0, intensity = 0;
    gboolean is_time_whole = FALSE;
    for (gsize i = 3; i < count; i++)
        columns[i] = describe(sample, (SwField){type, i * type.size});

    /* PCL pads a position with a fourth float. */
    gsize first = count > 6 && !varies(columns[3]) ? 4 : 3;
    for (gsize i = first + 1; i < count; i++)
        if (is_count(columns[i]) && columns[i].high <= G_MAXUINT8 &&
            (!ring || columns[i].high < columns[ring].high))
            ring = i;
    for (gsize i = first; i < count; i++) {
        if (i != ring && !time && is_time(columns[i])) {
            time = i;
            is_time_whole = columns[i].high > 0 && columns[i].high < 1e-20; /* an integer's bits */
        } else if (i != ring && !intensity && is_sound(columns[i])) {
            intensity = i;
        }
    }

    GString *text = g_string_new(NULL);
    for (gsize i = 0; i < count; i++) {
        const char *role = i == ring        ? "ring"
                           : i == time      ? "time"
                           : i == intensity ? "intensity"
                                            : "_";
        g_string_append_printf(text, "%s%s", i > 0 ? "," : "", i < 3 ? names[i] : role);
        if (i == time && is_time_whole)
            g_string_append_printf(text, ":u%u", type.size);
        else if (type.size != sizeof(float))
            g_string_append(text, ":f8");
    }
    return g_string_free(text, FALSE);
}

static char *name_packed_columns(const Sample *sample, SwScalar type)
{
    for (gsize i = 0; type.size == sizeof(float) && i < G_N_ELEMENTS(packed_layouts); i++) {
        SwLayout layout;
        if (sw_bare_layout_parse(packed_layouts[i], &layout, NULL) &&
            layout.record_size == sample->stride &&
            is_time(describe(sample, layout.fields[SW_ROLE_TIME])) &&
            describe(sample, layout.fields[SW_ROLE_RING]).high <= G_MAXUINT8)
            return g_strdup(packed_layouts[i]);
    }
    GString *text = g_string_new(type.size == sizeof(float) ? "x,y,z" : "x:f8,y:f8,z:f8");
    gsize used = 3 * (gsize)type.size;
    if (used + sizeof(float) <= sample->stride &&
        is_sound(describe(sample, (SwField){{'F', sizeof(float)}, used}))) {
        g_string_append(text, ",intensity");
        used += sizeof(float);
    }
    for (; used + sizeof(float) <= sample->stride; used += sizeof(float))
        g_string_append(text, ",_");
    for (; used < sample->stride; used++)
        g_string_append(text, ",_:u1");
    return g_string_free(text, FALSE);
}

/* Whole numbers do not show their scale. NCLT's is believed if it puts the points around the
 * sensor, and the last byte is a beam. */
static gboolean is_nclt(SwBytes content)
{
    static const double farthest_means[] = {15, 15, 5};
    SwLayout layout;
    if (!sw_bare_layout_parse(SW_NCLT_LAYOUT, &layout, NULL) || content.size % layout.record_size)
        return FALSE;
    Sample sample = take_sample(content, layout.record_size);
    for (int role = SW_ROLE_X; role <= SW_ROLE_Z; role++) {
        SwField field = layout.fields[role];
        Column column = describe(&sample, field);
        if (!(fabs(column.mean * field.scale + field.shift) < farthest_means[role]))
            return FALSE;
    }
    return describe(&sample, layout.fields[SW_ROLE_RING]).high <= G_MAXINT8;
}

char *sw_bare_layout_guess(SwBytes content, gboolean may_be_cut_off)
{
    if (is_nclt(content))
        return g_strdup(SW_NCLT_LAYOUT);
    for (gsize width = sizeof(float); width <= sizeof(double); width *= 2) {
        SwScalar type = {'F', (guint8)width};
        for (gsize stride = 3 * width; stride <= LONGEST_RECORD; stride++) {
            Sample sample = take_sample(content, stride);
            if ((may_be_cut_off || content.size % stride == 0) &&
                starts_with_position(&sample, type))
                return stride % width == 0 ? name_columns(&sample, type)
                                           : name_packed_columns(&sample, type);
        }
    }
    return NULL;
}
