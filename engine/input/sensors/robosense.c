/* RoboSense's data packet (MSOP), with the angles from its device packet (DIFOP). Big-endian. */
#include "base/error.h"
#include "base/i18n.h"
#include "input/clock.h"
#include "input/sensors/calibration.h"

#include <math.h>

#define PACKET_SIZE 1248
#define HEADER_SIZE 42
#define BLOCKS 12
#define BLOCK_SIZE 100
#define SLOTS 32

#define RS_SIGNATURE "\x55\xAA\x05\x0A\x5A\xA5\x50\xA0"
#define RS_MODEL_AT 30
#define RS_BPEARL 3 /* in that byte, or with later firmware in the next */
#define HELIOS_SIGNATURE "\x55\xAA\x05\x5A"
#define HELIOS_UNIT_AT 17
#define HELIOS_FAMILY_AT 31
#define HELIOS_VARIANT_AT 32

#define DEVICE_SIGNATURE G_GUINT64_CONSTANT(0xA5FF005A11115555)
#define DEVICE_MODE_AT 300
#define DEVICE_ELEVATIONS_AT 468
#define DEVICE_AZIMUTHS_AT 564
#define DEVICE_RS16_ELEVATIONS_AT 1165

/* Seconds. A packet of 16 beams takes 1.33 ms with one return, and any other half that or less. */
#define SHORTEST_SLOW_INTERVAL 1e-3

typedef struct {
    const char *name;
    guint lasers;
    double cycle, first_delay, laser_step; /* microseconds */
    double radius;                         /* metres from the axis to the lens */
    double nearest, farthest;              /* metres; a range outside is no echo */
    double angle_unit;                     /* degrees, in the device packet */
} Model;

static const Model rs16 = {"RoboSense RS-16", 16, 55.5, 0, 2.8, 0.03825, 0.4, 230, 0.0001};
static const Model rs32 = {"RoboSense RS-32", 32, 55.52, 0, 2.88, 0.03997, 0.4, 230, 0.001};
static const Model helios16 = {
    "RoboSense Helios 16", 16, 55.56, 27.68, 1.73, 0.03498, 0.1, 180, 0.01};
static const Model helios32 = {"RoboSense Helios 32", 32, 55.56, 0, 1.73, 0.03498, 0.1, 180, 0.01};

typedef struct {
    SwSensor sensor;
    const Model *model;
    SwBeams beams;
    gint32 nearest, farthest;  /* in range units */
    gboolean has_split_blocks; /* 16 beams with two returns, one in each half of a block */

    SwBytes payload;
    guint column_blocks;
    guint azimuths[BLOCKS];
    double turn_rate;
} RoboSense;

static gboolean is_helios(SwBytes payload)
{
    return sw_bytes_start_with(payload, HELIOS_SIGNATURE);
}

/* Other families share the Helios's signature, but not its header's length. */
static gboolean recognise(SwBytes payload)
{
    return payload.size == PACKET_SIZE && sw_bytes_at_be(payload, HEADER_SIZE, 2) == 0xFFEE &&
           (sw_bytes_start_with(payload, RS_SIGNATURE) ||
            (is_helios(payload) && (sw_bytes_at(payload, HELIOS_FAMILY_AT, 1) == 6 ||
                                    sw_bytes_at(payload, HELIOS_FAMILY_AT, 1) == 0)));
}

static gboolean recognise_device(SwBytes payload)
{
    return payload.size == PACKET_SIZE && sw_bytes_at_be(payload, 0, 8) == DEVICE_SIGNATURE;
}

static gint64 read_clock(SwBytes payload)
{
    if (is_helios(payload))
        return sw_nanoseconds(sw_bytes_at_be(payload, 20, 6),
                              1000 * sw_bytes_at_be(payload, 26, 4));
    guint64 microseconds = 1000 * sw_bytes_at_be(payload, 26, 2) + sw_bytes_at_be(payload, 28, 2);
    int year = 2000 + (int)sw_bytes_at(payload, 20, 1);
    return sw_nanoseconds(sw_sensor_read_date(year, sw_bytes_from(payload, 21)),
                          1000 * microseconds);
}

static guint get_azimuth(SwBytes payload, gsize block)
{
    return (guint)sw_bytes_at_be(payload, HEADER_SIZE + block * BLOCK_SIZE + 2, 2);
}

static gboolean has_paired_blocks(SwBytes payload)
{
    for (gsize block = 0; block < BLOCKS; block += 2)
        if (get_azimuth(payload, block) != get_azimuth(payload, block + 1))
            return FALSE;
    return TRUE;
}

static void robosense_load(SwSensor *sensor, SwBytes payload, SwPacketTiming *timing)
{
    RoboSense *self = (RoboSense *)sensor;
    guint cycles = self->beams.count / self->model->lasers;
    self->payload = payload;
    self->column_blocks = self->model->lasers == SLOTS && has_paired_blocks(payload) ? 2 : 1;
    guint columns = BLOCKS / self->column_blocks;
    for (gsize i = 0; i < columns; i++)
        self->azimuths[i] = get_azimuth(payload, i * self->column_blocks);
    sw_timing_set_columns(timing, self->azimuths, columns, 1e-6 * self->model->cycle * cycles);
    timing->turn_rate = self->turn_rate = sw_timing_measure_turn_rate(timing, self->turn_rate);
    timing->clock = read_clock(payload);
}

static void robosense_decode(SwSensor *sensor, guint column, float time, SwCloud *cloud)
{
    const RoboSense *self = (const RoboSense *)sensor;
    guint count = self->beams.count;
    gsize start = HEADER_SIZE + (gsize)column * self->column_blocks * BLOCK_SIZE + 4;
    gsize second_return = self->has_split_blocks ? (gsize)3 * count : BLOCK_SIZE;
    SwEchoes echoes = {0};
    sw_echoes_read(&echoes, 0, count, sw_bytes_from(self->payload, start), 3, TRUE, FALSE);
    if (self->has_split_blocks || self->column_blocks == 2)
        sw_echoes_read(&echoes, 0, count, sw_bytes_from(self->payload, start + second_return), 3,
                       TRUE, TRUE);
    for (guint i = 0; i < count; i++)
        if (echoes.range[i] < self->nearest || echoes.range[i] > self->farthest)
            echoes.range[i] = 0;
    sw_beams_emit(&self->beams, &echoes, self->azimuths[column] / 36000.0, self->turn_rate, time,
                  cloud);
}

/* A sign byte and a magnitude. NAN if it is not set. */
static double read_angle(SwBytes device, gsize at, double unit)
{
    guint64 sign = sw_bytes_at(device, at, 1);
    return sign > 1 ? NAN : (sign ? -unit : unit) * (double)sw_bytes_at_be(device, at + 1, 2);
}

/* How many lasers have an elevation in the device packet; one or two may be level. */
static guint count_angles(SwBytes device)
{
    guint count = 0;
    for (gsize i = 0; i < SLOTS; i++)
        count += fabs(read_angle(device, DEVICE_ELEVATIONS_AT + 3 * i, 1)) > 0;
    return count;
}

/* Its packets would pass for an RS-32's, and give points at false angles. */
static gboolean is_bpearl(SwBytes payload)
{
    guint64 stated = sw_bytes_at(payload, RS_MODEL_AT, 1);
    return !is_helios(payload) &&
           (stated ? stated : sw_bytes_at(payload, RS_MODEL_AT + 1, 1)) == RS_BPEARL;
}

static const Model *find_model(const SwSensorClues *clues, double interval)
{
    SwBytes first = clues->payloads[0];
    gboolean is_slow = interval > SHORTEST_SLOW_INTERVAL;
    guint angles = count_angles(clues->description);
    if (!is_helios(first)) {
        guint64 stated = sw_bytes_at(first, RS_MODEL_AT, 1);
        return stated == 1 ||
                       (stated != 2 && (is_slow || (clues->description.size > 0 && angles < 16)))
                   ? &rs16
                   : &rs32;
    }
    guint64 variant = sw_bytes_at(first, HELIOS_VARIANT_AT, 1);
    if (variant > 0)
        return variant == 3 ? &helios16 : &helios32;
    return (angles > 0 ? angles <= 16 : is_slow) ? &helios16 : &helios32;
}

static gboolean read_device_angles(const Model *model, SwBytes device, SwCalibration *calibration)
{
    guint level = 0;
    for (gsize i = 0; i < model->lasers; i++) {
        SwLaser *laser = &calibration->lasers[i];
        if (model == &rs16)
            *laser =
                (SwLaser){(i < 8 ? -1 : 1) * model->angle_unit *
                          (double)sw_bytes_at_be(device, DEVICE_RS16_ELEVATIONS_AT + 3 * i, 3)};
        else
            *laser = (SwLaser){read_angle(device, DEVICE_ELEVATIONS_AT + 3 * i, model->angle_unit),
                               read_angle(device, DEVICE_AZIMUTHS_AT + 3 * i, model->angle_unit)};
        if (!(fabs(laser->elevation) <= 90) || isnan(laser->azimuth))
            return FALSE;
        level += laser->elevation == 0;
    }
    return level < model->lasers / 2;
}

/* Only the 16-beam models are near enough to their nominal angles to do without their own. */
static gboolean calibrate(const Model *model, const SwSensorClues *clues,
                          SwCalibration *calibration, GError **error)
{
    if (!*clues->calibration && read_device_angles(model, clues->description, calibration))
        return TRUE;
    for (int i = 0; i < 16; i++)
        calibration->lasers[i] = (SwLaser){model != &rs16 ? 15 - 2 * i
                                           : i < 8        ? 2 * i - 15
                                                          : 31 - 2 * i};
    return sw_calibration_find(calibration, model->lasers == 16, model->name, clues, error);
}

/* The first RS firmware, which the vendor's driver tells by these versions, counts centimetres. */
static double find_range_unit(const SwSensorClues *clues)
{
    if (is_helios(clues->payloads[0]))
        return sw_bytes_at(clues->payloads[0], HELIOS_UNIT_AT, 1) ? 0.0025 : 0.005;
    guint64 top = sw_bytes_at_be(clues->description, 41, 3);
    gboolean has_versions = top != 0 || sw_bytes_at_be(clues->description, 45, 3) != 0;
    return has_versions && (top == 0 || top == 0xFFFFFF || top == 0x55AA5A || top == 0xE90100)
               ? 0.01
               : 0.005;
}

static double get_delay(const Model *model, guint slot)
{
    guint laser = slot % model->lasers, cycle = slot / model->lasers;
    if (model == &rs32) /* two interleaved halves, each with its last laser a little later */
        return model->laser_step *
               (laser % 16 + (laser >= 16 ? 0.5 : 0) + (laser % 16 == 15 ? 0.5 : 0));
    return cycle * model->cycle + model->first_delay + laser * model->laser_step;
}

static SwSensor *identify(const SwSensorClues *clues, GError **error)
{
    if (is_bpearl(clues->payloads[0])) {
        sw_fail(error, SW_ERROR_UNSUPPORTED, clues->path,
                _("stream %s comes from a %s, whose packets cannot be read; record its driver’s "
                  "PointCloud2 instead"),
                clues->stream, "RoboSense Bpearl");
        return NULL;
    }
    double interval = sw_sensor_measure_interval(clues, read_clock);
    const Model *model = find_model(clues, interval);
    SwCalibration calibration = {.count = model->lasers};
    if (!calibrate(model, clues, &calibration, error))
        return NULL;
    for (guint i = 0; i < model->lasers; i++)
        calibration.lasers[i].radius = model->radius;

    RoboSense *self = g_new0(RoboSense, 1);
    self->sensor = (SwSensor){robosense_load, robosense_decode, model->name};
    self->model = model;
    /* Old firmware leaves the device packet's mode at the value for two returns. */
    self->has_split_blocks =
        model->lasers == 16 &&
        (interval > 0 ? interval < SHORTEST_SLOW_INTERVAL
                      : clues->description.size > 0 &&
                            sw_bytes_at(clues->description, DEVICE_MODE_AT, 1) == 0);
    sw_beams_aim(&self->beams, &calibration, self->has_split_blocks ? 16 : SLOTS,
                 find_range_unit(clues));
    self->nearest = (gint32)fmin(round(model->nearest / self->beams.range_unit), G_MAXUINT16);
    self->farthest = (gint32)fmin(round(model->farthest / self->beams.range_unit), G_MAXUINT16 - 1);
    for (guint i = 0; i < self->beams.count; i++)
        self->beams.delay[i] = (float)(1e-6 * get_delay(model, i));
    return &self->sensor;
}

const SwSensorFamily sw_robosense_family = {"RoboSense RS-16, RS-32, Helios",
                                            recognise,
                                            identify,
                                            .takes_calibration = TRUE,
                                            .recognise_description = recognise_device,
                                            .describes_itself_often = TRUE};
