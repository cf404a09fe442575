/* The Unitree L2. Its one laser sweeps a line over the top while the head turns slowly, so a scan
 * is a stretch of time. A datagram holds one or more frames; each line brings the unit's
 * calibration. */
#include "base/i18n.h"
#include "input/clock.h"
#include "input/limits.h"
#include "input/sensors/sensor.h"

#include <math.h>

#define SIGNATURE "\x55\xAA\x05\x0A"
#define TYPE_AT 4
#define SIZE_AT 8
#define SMALLEST_FRAME 24
#define FRAME_END 0x00FF

#define LINE_TYPE 102
#define LINE_SIZE 1044
#define LINE_POINTS 300
#define SECONDS_AT 20
#define NANOSECONDS_AT 24
#define GEOMETRY_AT 64
#define COUNT_AT 128
#define RANGES_AT 132
#define INTENSITIES_AT 732

#define SCAN_PERIOD 0.1
#define NOMINAL_INTERVAL (1 / 216.0) /* seconds from line to line */
#define LONGEST_LINE 0.05            /* seconds */

/* As the frame has them. Angles are in radians; the head turns about z, and the mirror about a
 * nearly level axis. */
typedef struct {
    float height, radius; /* metres, to the mirror */
    float head_bias, mirror_bias;
    float axis_tilt, beam_tilt;
    float range_bias, range_scale; /* from a stored range to metres */
    float head, head_step;
    float period;
    float nearest, farthest; /* metres */
    float mirror, mirror_step;
    float time_step;
} Geometry;

typedef struct {
    SwBytes frames[SW_MAX_PACKET_COLUMNS];
    guint count;
} Lines;

typedef struct {
    SwSensor sensor;
    Lines lines;
    double interval;
    gint64 first_clock;
    gboolean has_slow_clock;
} Unitree;

/* Passes over the frames of the IMU and others. */
static void find_lines(SwBytes payload, Lines *lines)
{
    lines->count = 0;
    while (lines->count < SW_MAX_PACKET_COLUMNS && sw_bytes_start_with(payload, SIGNATURE)) {
        SwBytes frame = sw_bytes_take(&payload, sw_bytes_at(payload, SIZE_AT, 4));
        if (frame.size < SMALLEST_FRAME || sw_bytes_at_be(frame, frame.size - 2, 2) != FRAME_END)
            return;
        if (frame.size == LINE_SIZE && sw_bytes_at(frame, TYPE_AT, 4) == LINE_TYPE)
            lines->frames[lines->count++] = frame;
    }
}

static gboolean recognise(SwBytes payload)
{
    Lines lines;
    find_lines(payload, &lines);
    return lines.count > 0;
}

static gint64 read_clock(const Unitree *self, SwBytes frame)
{
    gint64 clock =
        sw_nanoseconds(sw_bytes_at(frame, SECONDS_AT, 4), sw_bytes_at(frame, NANOSECONDS_AT, 4));
    return self->has_slow_clock ? CLAMP(clock + (clock - self->first_clock), 0, SW_MAX_NANOSECONDS)
                                : clock;
}

static void unitree_load(SwSensor *sensor, SwBytes payload, SwPacketTiming *timing)
{
    Unitree *self = (Unitree *)sensor;
    find_lines(payload, &self->lines);
    *timing = (SwPacketTiming){read_clock(self, self->lines.frames[0]),
                               self->lines.count * self->interval, .columns = self->lines.count};
    for (guint i = 1; i < timing->columns; i++) {
        double own = 1e-9 * (double)(read_clock(self, self->lines.frames[i]) - timing->clock);
        timing->column[i].time = own > 0 && own < SCAN_PERIOD ? own : i * self->interval;
    }
}

static Geometry read_geometry(SwBytes frame)
{
    float values[sizeof(Geometry) / sizeof(float)];
    Geometry geometry;
    sw_bytes_skip(&frame, GEOMETRY_AT);
    for (gsize i = 0; i < G_N_ELEMENTS(values); i++)
        values[i] = sw_bytes_f32(&frame);
    memcpy(&geometry, values, sizeof geometry);
    return geometry;
}

static void unitree_decode(SwSensor *sensor, guint column, float time, SwCloud *cloud)
{
    SwBytes frame = ((const Unitree *)sensor)->lines.frames[column];
    const Geometry line = read_geometry(frame);
    guint count = (guint)MIN(sw_bytes_at(frame, COUNT_AT, 4), LINE_POINTS);
    float time_step =
        line.time_step > 0 && line.time_step < LONGEST_LINE / LINE_POINTS ? line.time_step : 0;
    float axis_cosine = cosf(line.axis_tilt), axis_sine = sinf(line.axis_tilt);
    float beam_cosine = cosf(line.beam_tilt), beam_sine = sinf(line.beam_tilt);
    for (gsize i = 0; i < count; i++) {
        float stored = (float)sw_bytes_at(frame, RANGES_AT + 2 * i, 2);
        float range = line.range_scale * (stored + line.range_bias);
        if (stored == 0 || !(range > 0 && range >= line.nearest && range <= line.farthest))
            continue;
        float mirror = line.mirror + line.mirror_bias + (float)i * line.mirror_step;
        float head = line.head + line.head_bias + (float)i * line.head_step;
        float raised = range * beam_cosine * sinf(mirror), skewed = range * beam_sine;
        float along = axis_sine * raised - axis_cosine * skewed + line.radius;
        float across = range * beam_cosine * cosf(mirror);
        SwPoint point = {
            cosf(head) * along - sinf(head) * across, sinf(head) * along + cosf(head) * across,
            axis_cosine * raised + axis_sine * skewed + line.height,
            (float)sw_bytes_at(frame, INTENSITIES_AT + i, 1), time + (float)i * time_step};
        if (fabsf(point.x) + fabsf(point.y) + fabsf(point.z) < SW_MAX_COORDINATE)
            sw_cloud_append(cloud, point);
    }
}

/* Some firmware's clock runs at half speed, which only the recorder's can show. */
static void measure_pace(Unitree *self, const SwSensorClues *clues)
{
    g_autofree double *times = g_new(double, (gsize)clues->count *SW_MAX_PACKET_COLUMNS);
    guint count = 0;
    double span = 0;
    for (guint i = 0; i < clues->count; i++) {
        Lines lines;
        find_lines(clues->payloads[i], &lines);
        for (guint k = 0; k < lines.count; k++) {
            gint64 clock = read_clock(self, lines.frames[k]);
            self->first_clock = count == 0 ? clock : self->first_clock;
            times[count] = 1e-9 * (double)(clock - self->first_clock);
            span = k == 0 ? times[count] : span;
            count += count == 0 || times[count] != times[count - 1];
        }
    }
    self->has_slow_clock =
        span > SCAN_PERIOD / 2 && fabs(clues->recorded_span - 2 * span) < 0.4 * span;
    double interval = sw_median_step(times, count) * (self->has_slow_clock ? 2 : 1);
    self->interval = interval > 1e-4 && interval < LONGEST_LINE ? interval : NOMINAL_INTERVAL;
}

static SwSensor *identify(const SwSensorClues *clues, GError **error)
{
    Unitree *self = g_new0(Unitree, 1);
    self->sensor =
        (SwSensor){unitree_load, unitree_decode, "Unitree L2", .scan_period = SCAN_PERIOD};
    measure_pace(self, clues);
    if (self->has_slow_clock)
        sw_note(clues->warnings, clues->path,
                _("the clock of stream %s runs at half speed; its times are corrected"),
                clues->stream);
    return &self->sensor;
}

const SwSensorFamily sw_unitree_family = {"Unitree L2", recognise, identify};
