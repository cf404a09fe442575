#include "input/clouds/records.h"

#include "input/limits.h"
#include "input/quad.h"
#include "input/sensors/livox-tags.h"

#include <math.h>

#define MAX_SQUARED_RANGE (SW_MAX_COORDINATE * SW_MAX_COORDINATE)
#define MAX_ATTRIBUTE 1e19F

/* One field of a block of points. Its extent is checked once, when it is made. */
typedef struct {
    const guint8 *data;
    gsize stride;
    guint count;
    SwScalar type;
    gboolean big_endian;
    double scale, shift;
} Column;

static Column get_column(const SwLayout *layout, SwRole role, SwBytes bytes, gsize first,
                         guint count)
{
    const SwField *field = &layout->fields[role];
    if (!sw_layout_has(layout, role))
        return (Column){.count = count};
    sw_bytes_skip(&bytes, field->offset + first * field->stride);
    SwBytes extent = sw_bytes_take(&bytes, (count - 1) * field->stride + field->type.size);
    g_assert(!extent.overrun);
    return (Column){extent.data,        field->stride, count,       field->type,
                    layout->big_endian, field->scale,  field->shift};
}

static gboolean is_native(Column column, char kind, gsize size)
{
    return column.type.kind == kind && column.type.size == size && column.scale == 0 &&
           column.big_endian == (G_BYTE_ORDER == G_BIG_ENDIAN);
}

/* Inlined with a constant type, so that no loop decides anything per point. */
G_ALWAYS_INLINE static inline void widen_as(Column column, char kind, gsize size,
                                            gboolean big_endian, double *values)
{
    for (guint i = 0; i < column.count; i++) {
        SwBytes bytes = sw_bytes(column.data + i * column.stride, size);
        guint64 bits = sw_bytes_uint(&bytes, size, big_endian);
        union {
            guint32 bits;
            float value;
        } narrow = {(guint32)bits};
        gsize spare = 64 - 8 * size;
        if (kind == 'U')
            values[i] = (double)bits;
        else if (kind == 'I')
            values[i] = (double)((gint64)(bits << spare) >> spare);
        else if (size == sizeof(float))
            values[i] = narrow.value;
        else
            memcpy(&values[i], &bits, sizeof bits);
    }
}

G_ALWAYS_INLINE static inline void widen_sized(Column column, gsize size, double *values)
{
    if (column.big_endian)
        widen_as(column, column.type.kind, size, TRUE, values);
    else if (column.type.kind == 'F')
        widen_as(column, 'F', size, FALSE, values);
    else if (column.type.kind == 'I')
        widen_as(column, 'I', size, FALSE, values);
    else
        widen_as(column, 'U', size, FALSE, values);
}

/* Any type as doubles; an absent field as zeros. */
static void widen(Column column, double *values)
{
    if (column.type.size == 1)
        widen_sized(column, 1, values);
    else if (column.type.size == 2)
        widen_sized(column, 2, values);
    else if (column.type.size == 4)
        widen_sized(column, 4, values);
    else if (column.type.size == 8)
        widen_sized(column, 8, values);
    else
        memset(values, 0, column.count * sizeof *values);
}

G_ALWAYS_INLINE static inline void gather(Column column, gsize size, void *to)
{
#pragma GCC unroll 8
    for (gsize i = 0; i < column.count; i++)
        memcpy((guint8 *)to + i * size, column.data + i * column.stride, size);
}

static void unpack_floats(Column column, float *to)
{
    double values[SW_RECORDS_PER_BLOCK];
    if (!column.data) {
        memset(to, 0, column.count * sizeof *to);
    } else if (is_native(column, 'F', sizeof *to)) {
        gather(column, sizeof *to, to);
    } else {
        double scale = column.scale != 0 ? column.scale : 1;
        widen(column, values);
        for (guint i = 0; i < column.count; i++)
            to[i] = (float)(values[i] * scale + column.shift);
    }
}

static void unpack_rings(Column column, guint16 *to)
{
    double values[SW_RECORDS_PER_BLOCK];
    if (!column.data) {
        memset(to, 0, column.count * sizeof *to);
    } else if (is_native(column, 'U', sizeof *to)) {
        gather(column, sizeof *to, to);
    } else {
        widen(column, values);
        for (guint i = 0; i < column.count; i++)
            to[i] = values[i] >= 0 && values[i] <= G_MAXUINT16 ? (guint16)values[i] : 0;
    }
}

/* Whether x, y, z and intensity are four floats in a row, as in most files. */
static gboolean starts_with_quad(const Column *columns)
{
    for (int role = SW_ROLE_X; role <= SW_ROLE_INTENSITY; role++)
        if (!is_native(columns[role], 'F', sizeof(float)) ||
            columns[role].stride != columns[SW_ROLE_X].stride ||
            columns[role].data != columns[SW_ROLE_X].data + role * sizeof(float))
            return FALSE;
    return TRUE;
}

/* Transposes four records at a time. The count is a multiple of four. */
static void unpack_quads(Column column, float *const *channels)
{
    float *x = channels[0], *y = channels[1], *z = channels[2], *intensity = channels[3];
    for (gsize i = 0; i < column.count; i += SW_QUAD) {
        const guint8 *record = column.data + i * column.stride;
        SwQuad a = sw_quad_load(record), b = sw_quad_load(record + column.stride);
        SwQuad c = sw_quad_load(record + 2 * column.stride);
        SwQuad d = sw_quad_load(record + 3 * column.stride);
        SwQuad front_ab = __builtin_shufflevector(a, b, 0, 4, 1, 5);
        SwQuad front_cd = __builtin_shufflevector(c, d, 0, 4, 1, 5);
        SwQuad back_ab = __builtin_shufflevector(a, b, 2, 6, 3, 7);
        SwQuad back_cd = __builtin_shufflevector(c, d, 2, 6, 3, 7);
        sw_quad_store(x + i, __builtin_shufflevector(front_ab, front_cd, 0, 1, 4, 5));
        sw_quad_store(y + i, __builtin_shufflevector(front_ab, front_cd, 2, 3, 6, 7));
        sw_quad_store(z + i, __builtin_shufflevector(back_ab, back_cd, 0, 1, 4, 5));
        sw_quad_store(intensity + i, __builtin_shufflevector(back_ab, back_cd, 2, 3, 6, 7));
    }
}

static gboolean is_usable(const SwCloud *cloud, guint i)
{
    float x = cloud->x[i], y = cloud->y[i], z = cloud->z[i];
    float squared_range = x * x + y * y + z * z;
    return squared_range > 0 && squared_range < MAX_SQUARED_RANGE;
}

static gboolean is_wider_than_float(SwScalar type)
{
    return type.size > sizeof(float) || (type.size == sizeof(float) && type.kind != 'F');
}

/* The origin comes from a usable point, because drivers leave the time of the others at zero. */
static void unpack_wide_times(SwRecords *records, Column times, Column nanoseconds)
{
    SwCloud *cloud = &records->scan->cloud;
    double values[SW_RECORDS_PER_BLOCK], fractions[SW_RECORDS_PER_BLOCK];
    widen(times, values);
    if (nanoseconds.data) {
        widen(nanoseconds, fractions);
        for (guint i = 0; i < MIN(times.count, nanoseconds.count); i++)
            values[i] += 1e-9 * fractions[i];
    }
    for (guint i = 0; cloud->count == 0 && i < times.count; i++) {
        if (is_usable(cloud, i) && isfinite(values[i])) {
            records->time_origin = values[i];
            break;
        }
    }
    float *to = cloud->time + cloud->count;
    for (guint i = 0; i < times.count; i++)
        to[i] = (float)(values[i] - records->time_origin);
}

/* Every comparison with NaN is false, so these bounds catch it too. */
static gboolean is_block_clean(const SwCloud *cloud, guint count)
{
    SwQuadMask clean = {-1, -1, -1, -1};
    for (gsize i = cloud->count; i < cloud->count + count; i += SW_QUAD) {
        SwQuad x = sw_quad_load(cloud->x + i), y = sw_quad_load(cloud->y + i);
        SwQuad z = sw_quad_load(cloud->z + i), time = sw_quad_load(cloud->time + i);
        SwQuad intensity = sw_quad_load(cloud->intensity + i);
        SwQuad squared_range = x * x + y * y + z * z;
        clean &= (squared_range > 0) & (squared_range < MAX_SQUARED_RANGE) &
                 (intensity * intensity + time * time < MAX_ATTRIBUTE * MAX_ATTRIBUTE);
    }
    return clean[0] && clean[1] && clean[2] && clean[3];
}

/* Takes the usable ones of `count` points that lie just past the cloud's end. */
static void keep_usable(SwScan *scan, guint count)
{
    SwCloud cloud = scan->cloud;
    guint end = cloud.count + count;
    for (guint i = cloud.count; i < end; i++) {
        SwPoint point = sw_cloud_get(&cloud, i);
        gboolean keep = is_usable(&cloud, i);
        point.intensity = fabsf(point.intensity) <= MAX_ATTRIBUTE ? point.intensity : 0;
        point.time = fabsf(point.time) <= MAX_ATTRIBUTE ? point.time : 0;
        sw_cloud_set(&cloud, cloud.count, point);
        cloud.count += keep;
    }
    scan->dropped_points += end - cloud.count;
    scan->cloud.count = cloud.count;
}

/* Makes unusable those of a block, just past the cloud's end, that a Livox has tagged as noise. */
static void spoil_noise(SwRecords *records, Column tags, gboolean has_lines)
{
    SwCloud *cloud = &records->scan->cloud;
    guint8 bytes[SW_RECORDS_PER_BLOCK], marks = 0;
    double values[SW_RECORDS_PER_BLOCK];
    if (tags.type.size == 1) {
        gather(tags, 1, bytes);
    } else { /* from text */
        widen(tags, values);
        for (guint i = 0; i < tags.count; i++)
            bytes[i] = values[i] >= 0 && values[i] <= G_MAXUINT8 ? (guint8)values[i] : 0;
    }
    for (guint i = 0; i < tags.count; i++)
        marks |= bytes[i];
    if (marks == 0)
        return;
    for (guint i = 0; has_lines && i < tags.count; i++)
        records->lines = MAX(records->lines, cloud->ring[cloud->count + i] + 1U);
    guint64 noise_tags = sw_livox_find_noise_tags(sw_livox_tags_from_lines(records->lines));
    for (guint i = 0; i < tags.count; i++)
        if (sw_livox_is_noise(noise_tags, bytes[i]))
            cloud->x[cloud->count + i] = NAN;
}

static void append_block(SwRecords *records, const SwLayout *layout, SwBytes bytes, gsize first,
                         guint count)
{
    SwCloud *cloud = &records->scan->cloud;
    guint end = cloud->count;
    float *channels[] = {cloud->x + end, cloud->y + end, cloud->z + end, cloud->intensity + end};
    gboolean is_whole_quads = count % SW_QUAD == 0;
    Column columns[SW_ROLE_COUNT];
    for (int role = 0; role < SW_ROLE_COUNT; role++)
        columns[role] = get_column(layout, role, bytes, first, count);

    if (is_whole_quads && starts_with_quad(columns))
        unpack_quads(columns[SW_ROLE_X], channels);
    else
        for (int role = SW_ROLE_X; role <= SW_ROLE_INTENSITY; role++)
            unpack_floats(columns[role], channels[role]);
    unpack_rings(columns[SW_ROLE_RING], cloud->ring + end);
    if (is_wider_than_float(columns[SW_ROLE_TIME].type) || columns[SW_ROLE_NANOSECONDS].data)
        unpack_wide_times(records, columns[SW_ROLE_TIME], columns[SW_ROLE_NANOSECONDS]);
    else
        unpack_floats(columns[SW_ROLE_TIME], cloud->time + end);
    if (columns[SW_ROLE_TAG].data)
        spoil_noise(records, columns[SW_ROLE_TAG], columns[SW_ROLE_RING].data != NULL);

    if (is_whole_quads && is_block_clean(cloud, count))
        cloud->count += count;
    else
        keep_usable(records->scan, count);
}

void sw_records_append(SwRecords *records, const SwLayout *layout, SwBytes bytes, gsize count)
{
    SwScan *scan = records->scan;
    sw_cloud_reserve(&scan->cloud, scan->cloud.count + (guint)count);
    scan->has_rings = sw_layout_has(layout, SW_ROLE_RING);
    for (gsize first = 0; first < count;) {
        guint block = (guint)MIN(count - first, SW_RECORDS_PER_BLOCK);
        if (block > SW_QUAD)
            block -= block % SW_QUAD;
        append_block(records, layout, bytes, first, block);
        first += block;
    }
}
