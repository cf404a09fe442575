/* RoboSense's data packet (MSOP), with the angles from its device packet. Big-endian. */
#include "base/error.h"
#include "base/i18n.h"
#include "input/clock.h"
#include "input/sensors/arrivals.h"
#include "input/sensors/calibration.h"
#include "input/sensors/robosense-device.h"

#include <math.h>

#define HEADER_SIZE 42
#define BODY_SIZE 1200
#define MAX_BLOCKS 12
#define BLOCK_MARKER 0xFFEE
#define BLOCK_SIZE(slots) (4 + 3 * (gsize)(slots))
#define ECHO_SIZE 3

#define OLD_SIGNATURE "\x55\xAA\x05\x0A\x5A\xA5\x50\xA0" /* RS-16, RS-32, Bpearl */
#define NEW_SIGNATURE "\x55\xAA\x05\x5A"                 /* Helios, Airy */
#define AIRY_CONTENT_AT 16
#define HELIOS_UNIT_AT 17
#define TIME_AT 20
#define OLD_FAMILY_AT 30
#define FAMILY_AT 31
#define VARIANT_AT 32

#define FAMILY_BPEARL 3
#define FAMILY_HELIOS 6
#define FAMILY_AIRY 0x31

#define SWAPPED_HALVES 0x8000 /* in a range of the RS-32's first firmware */

/* Seconds. A packet of 16 beams takes 1.33 ms with one return, and any other half that or less. */
#define SHORTEST_SLOW_INTERVAL 1e-3

typedef struct {
    SwSensor sensor;
    const SwRoboSenseModel *model;
    SwBeams beams;
    gsize block_size;
    guint blocks, firing_blocks; /* in a packet; for one return of all lasers */
    gint32 nearest, farthest;    /* in range units */
    guint range_mask;
    gboolean has_split_blocks; /* 16 beams with two returns, one in each half of a block */
    gboolean may_swap_halves;
    double direction; /* 1 for clockwise, or -1 */

    SwBytes payload;
    guint column_blocks;
    guint azimuths[MAX_BLOCKS];
    double turn_rate;
} RoboSense;

static gboolean has_blocks_of(SwBytes payload, guint slots)
{
    for (gsize block = 0; block < 3; block++)
        if (sw_bytes_at_be(payload, HEADER_SIZE + block * BLOCK_SIZE(slots), 2) != BLOCK_MARKER)
            return FALSE;
    return TRUE;
}

static gboolean is_old(SwBytes payload)
{
    return sw_bytes_start_with(payload, OLD_SIGNATURE);
}

/* Other families share the new signature, but not the length of the header. */
static gboolean recognise(SwBytes payload)
{
    if (payload.size != SW_ROBOSENSE_PACKET_SIZE)
        return FALSE;
    if (has_blocks_of(payload, 32))
        return is_old(payload) || sw_bytes_start_with(payload, NEW_SIGNATURE);
    return sw_bytes_start_with(payload, NEW_SIGNATURE) && has_blocks_of(payload, 48) &&
           sw_bytes_at(payload, AIRY_CONTENT_AT, 1) == 0;
}

static gboolean is_bpearl4(SwBytes payload)
{
    return sw_bytes_at_be(payload, FAMILY_AT, 2) == (FAMILY_BPEARL << 8 | 4);
}

static gint64 read_clock(SwBytes payload)
{
    SwBytes time = sw_bytes_from(payload, TIME_AT);
    if (!is_old(payload) || is_bpearl4(payload))
        return sw_nanoseconds(sw_bytes_at_be(time, 0, 6), 1000 * sw_bytes_at_be(time, 6, 4));
    guint64 microseconds = 1000 * sw_bytes_at_be(time, 6, 2) + sw_bytes_at_be(time, 8, 2);
    int year = 2000 + sw_bytes_u8(&time);
    return sw_nanoseconds(sw_sensor_read_date(year, time), 1000 * microseconds);
}

static guint read_azimuth_at(SwBytes payload, gsize offset)
{
    return (guint)sw_bytes_at_be(payload, HEADER_SIZE + offset + 2, 2);
}

static guint read_first_azimuth(SwBytes payload)
{
    return read_azimuth_at(payload, 0);
}

static const SwPacketFields fields = {read_clock, read_first_azimuth};

/* Two returns of more than 16 lasers follow each other, under the same azimuth. */
static gboolean has_paired_firings(const RoboSense *self, SwBytes payload)
{
    gsize size = self->firing_blocks * self->block_size;
    for (gsize at = 0; at + 2 * size <= BODY_SIZE; at += 2 * size)
        if (read_azimuth_at(payload, at) != read_azimuth_at(payload, at + size))
            return FALSE;
    return self->model->lasers > 16;
}

static void robosense_load(SwSensor *sensor, SwBytes payload, SwPacketTiming *timing)
{
    RoboSense *self = (RoboSense *)sensor;
    guint cycles = self->beams.count / self->model->lasers;
    self->payload = payload;
    self->column_blocks = self->firing_blocks * (has_paired_firings(self, payload) ? 2 : 1);
    guint columns = self->blocks / self->column_blocks;
    for (gsize i = 0; i < columns; i++)
        self->azimuths[i] = read_azimuth_at(payload, i * self->column_blocks * self->block_size);
    sw_timing_set_columns(timing, self->azimuths, columns, 1e-6 * self->model->cycle * cycles);
    timing->turn_rate = self->turn_rate = sw_timing_measure_turn_rate(timing, self->turn_rate);
    timing->clock = read_clock(payload);
}

G_ALWAYS_INLINE static inline void read_block(const RoboSense *self, SwBytes block, guint first,
                                              gboolean merge, SwEchoes *echoes)
{
    const SwEchoFormat format = {ECHO_SIZE, self->range_mask, TRUE};
    guint half = self->model->slots / 2;
    gboolean is_swapped = self->may_swap_halves && sw_bytes_at_be(block, 0, 2) & SWAPPED_HALVES;
    SwBytes rest = sw_bytes_from(block, (gsize)ECHO_SIZE * half);
    sw_echoes_read(echoes, first + (is_swapped ? half : 0), half, block, format, merge);
    if (self->has_split_blocks)
        sw_echoes_read(echoes, first, half, rest, format, TRUE);
    else
        sw_echoes_read(echoes, first + (is_swapped ? 0 : half), half, rest, format, merge);
}

static void robosense_decode(SwSensor *sensor, guint column, float time, SwCloud *cloud)
{
    const RoboSense *self = (const RoboSense *)sensor;
    gsize at = HEADER_SIZE + (gsize)column * self->column_blocks * self->block_size + 4;
    SwEchoes echoes;
    memset(echoes.range, 0, self->beams.count * sizeof *echoes.range);
    for (guint i = 0; i < self->column_blocks; i++, at += self->block_size) {
        guint first = i % self->firing_blocks * self->model->slots;
        if (i < self->firing_blocks)
            read_block(self, sw_bytes_from(self->payload, at), first, FALSE, &echoes);
        else
            read_block(self, sw_bytes_from(self->payload, at), first, TRUE, &echoes);
    }
    for (guint i = 0; i < self->beams.count; i++)
        if (echoes.range[i] < self->nearest || echoes.range[i] > self->farthest)
            echoes.range[i] = 0;
    sw_beams_emit(&self->beams, &echoes, self->direction * self->azimuths[column] / 36000.0,
                  self->direction * self->turn_rate, time, cloud);
}

/* The host's times only roughly show the pace, whereas the motor keeps to its set speed. */
static SwPacketPace measure_pace(const SwSensorClues *clues)
{
    SwPacketPace pace = sw_arrivals_measure_pace(clues, fields);
    double turn_rate = sw_robosense_device_get_turn_rate(clues->description);
    if (!pace.is_rough || turn_rate == 0)
        return pace;
    double azimuths[MAX_BLOCKS];
    for (gsize i = 0; i < MAX_BLOCKS; i++)
        azimuths[i] = read_azimuth_at(clues->payloads[0], i * BLOCK_SIZE(32));
    pace.interval = MAX_BLOCKS * sw_median_step(azimuths, MAX_BLOCKS) / 36000 / turn_rate;
    return pace;
}

/* NULL for one that only looks alike. Early firmware leaves the bytes that name it at zero. */
static const SwRoboSenseModel *find_model(const SwSensorClues *clues, double interval)
{
    SwBytes first = clues->payloads[0];
    guint64 family = sw_bytes_at(first, FAMILY_AT, 1), variant = sw_bytes_at(first, VARIANT_AT, 1);
    gboolean is_slow = interval > SHORTEST_SLOW_INTERVAL;
    guint angles = sw_robosense_device_count_angles(clues->description);
    if (is_old(first)) {
        guint64 stated = sw_bytes_at(first, OLD_FAMILY_AT, 1);
        if (is_bpearl4(first))
            return &sw_bpearl4;
        if ((stated ? stated : family) == FAMILY_BPEARL)
            return &sw_bpearl3;
        gboolean has_16 = is_slow || (clues->description.size > 0 && angles < 16);
        return stated == 1 || (stated != 2 && has_16) ? &sw_rs16 : &sw_rs32;
    }
    if (!has_blocks_of(first, 32)) {
        if ((family != FAMILY_AIRY && family != 0) || variant > 2)
            return NULL;
        return variant == 1 ? &sw_airy48 : &sw_airy96;
    }
    if (family != FAMILY_HELIOS && family != 0)
        return NULL;
    if (variant > 0)
        return variant == 3 ? &sw_helios16 : &sw_helios32;
    return (angles > 0 ? angles <= 16 : is_slow) ? &sw_helios16 : &sw_helios32;
}

/* Only the 16-beam models are near enough to their nominal angles to do without their own. */
static gboolean calibrate(const SwRoboSenseModel *model, const SwSensorClues *clues,
                          SwCalibration *calibration, GError **error)
{
    if (!*clues->calibration &&
        sw_robosense_device_read_angles(clues->description, model, calibration))
        return TRUE;
    for (int i = 0; i < 16; i++)
        calibration->lasers[i] = (SwLaser){model != &sw_rs16 ? 15 - 2 * i
                                           : i < 8           ? 2 * i - 15
                                                             : 31 - 2 * i};
    return sw_calibration_find(calibration, model->lasers == 16, model->name, clues, error);
}

/* Without a device packet, an RS-32's first firmware shows by its flag. With any other, that would
 * be an echo from over 160 m on its lowest beam. */
static gboolean swaps_halves(const SwSensorClues *clues)
{
    guint flagged = 0;
    for (guint i = 0; i < clues->count; i++) {
        for (gsize at = 0; at < BODY_SIZE; at += BLOCK_SIZE(32)) {
            guint64 range = sw_bytes_at_be(clues->payloads[i], HEADER_SIZE + at + 4, 2);
            flagged += range >= SWAPPED_HALVES && range < G_MAXUINT16;
        }
    }
    return flagged > clues->count * MAX_BLOCKS / 4;
}

static gboolean counts_centimetres(const SwRoboSenseModel *model, const SwSensorClues *clues)
{
    if (clues->description.size == 0)
        return model == &sw_rs32 && swaps_halves(clues);
    return (model == &sw_rs16 || model == &sw_rs32) &&
           sw_robosense_device_counts_centimetres(clues->description);
}

static void aim(RoboSense *self, const SwSensorClues *clues, SwCalibration *calibration)
{
    const SwRoboSenseModel *model = self->model;
    gboolean is_bpearl = model == &sw_bpearl3 || model == &sw_bpearl4;
    self->direction = is_bpearl && sw_robosense_device_is_reversed(clues->description) ? -1 : 1;
    for (guint i = 0; i < model->lasers; i++) {
        calibration->lasers[i].azimuth *= self->direction;
        calibration->lasers[i].radius = model->radius;
        calibration->lasers[i].height += model->height;
    }

    double unit = model->range_unit;
    if (counts_centimetres(model, clues)) {
        unit = 0.01;
        self->may_swap_halves = model == &sw_rs32;
    } else if ((model == &sw_helios16 || model == &sw_helios32) &&
               sw_bytes_at(clues->payloads[0], HELIOS_UNIT_AT, 1)) {
        unit = 0.0025;
    }
    sw_beams_aim(&self->beams, calibration,
                 self->has_split_blocks ? model->lasers : self->firing_blocks * model->slots, unit);
    self->range_mask = (1U << (model->range_bits - (guint)self->may_swap_halves)) - 1;
    self->nearest = (gint32)fmin(round(model->nearest / self->beams.range_unit), G_MAXUINT16);
    self->farthest = (gint32)fmin(round(model->farthest / self->beams.range_unit), G_MAXUINT16 - 1);

    guint mounting = sw_robosense_device_get_mounting(clues->description);
    for (guint i = 0; i < self->beams.count; i++) {
        guint cycle = i / model->lasers;
        double delay = cycle * model->cycle + model->get_delay(i % model->lasers, mounting);
        self->beams.delay[i] = (float)(1e-6 * delay);
    }
}

static SwSensor *identify(const SwSensorClues *clues, GError **error)
{
    SwPacketPace pace = measure_pace(clues);
    const SwRoboSenseModel *model = find_model(clues, pace.interval);
    if (!model) {
        sw_fail(error, SW_ERROR_UNSUPPORTED, clues->path,
                _("stream %s comes from a RoboSense of an unknown model (bytes 0x%04X); record its "
                  "driver’s PointCloud2 instead"),
                clues->stream, (guint)sw_bytes_at_be(clues->payloads[0], FAMILY_AT, 2));
        return NULL;
    }
    SwCalibration calibration = {.count = model->lasers};
    if (!calibrate(model, clues, &calibration, error))
        return NULL;

    RoboSense *self = g_new0(RoboSense, 1);
    self->sensor = (SwSensor){robosense_load, robosense_decode, model->name,
                              .clock = pace.is_rough ? SW_CLOCK_HOST : SW_CLOCK_OWN_OR_HOST};
    self->model = model;
    self->block_size = BLOCK_SIZE(model->slots);
    self->blocks = (guint)(BODY_SIZE / self->block_size);
    self->firing_blocks = MAX(model->lasers / model->slots, 1);
    self->has_split_blocks =
        model->lasers == 16 &&
        (pace.interval > 0 ? pace.interval < SHORTEST_SLOW_INTERVAL
                           : sw_robosense_device_says_dual(clues->description));
    aim(self, clues, &calibration);
    if (pace.is_rough) {
        SwPacketTiming timing;
        robosense_load(&self->sensor, clues->payloads[0], &timing);
        self->sensor.first_delay = sw_arrivals_find_first_delay(clues, fields, timing.duration);
        sw_note(clues->warnings, clues->path,
                _("the packets of stream %s carry the time of their arrival; they are timed by "
                  "the sensor’s own pace instead"),
                clues->stream);
    }
    return &self->sensor;
}

const SwSensorFamily sw_robosense_family = {"RoboSense RS-16, RS-32, Helios, Bpearl, Airy",
                                            recognise,
                                            identify,
                                            .takes_calibration = TRUE,
                                            .recognise_description = sw_robosense_device_recognise,
                                            .describes_itself_often = TRUE};
