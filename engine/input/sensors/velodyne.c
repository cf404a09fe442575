/* Velodyne's data packet: 12 blocks, each with the echoes of one bank of 32 lasers. */
#include "base/error.h"
#include "base/i18n.h"
#include "input/clock.h"
#include "input/sensors/calibration.h"
#include "input/sensors/velodyne-models.h"

#include <math.h>

#define PACKET_SIZE 1206
#define BLOCKS 12
#define BLOCK_SIZE 100
#define SLOTS 32 /* echoes in a block */
#define MAX_BANKS 4
#define CLOCK_AT 1200
#define MODE_AT 1204
#define MODEL_AT 1205
#define DUAL_RETURN 0x39
#define AVERAGED_PACKETS 64

typedef struct {
    SwSensor sensor;
    SwBeams beams;
    guint banks;
    double column_time; /* seconds */

    SwBytes payload;
    guint returns;
    guint azimuths[BLOCKS]; /* of the columns */
    double turn_rate;       /* turns a second */

    /* For packets with too few columns to show the motor's speed. */
    gint64 last_clock;
    double last_azimuth;
    guint averaged;
} Velodyne;

/* The markers are FF EE, FF DD, FF CC and FF BB. MAX_BANKS for anything else. */
static guint get_bank(SwBytes payload, gsize block)
{
    guint64 below_first = 0xEEFF - sw_bytes_at(payload, block * BLOCK_SIZE, 2);
    return below_first % 0x1100 == 0 ? (guint)MIN(below_first / 0x1100, MAX_BANKS) : MAX_BANKS;
}

static guint get_azimuth(SwBytes payload, gsize block)
{
    return (guint)sw_bytes_at(payload, block * BLOCK_SIZE + 2, 2);
}

static gint64 read_clock(SwBytes payload)
{
    return (gint64)sw_bytes_at(payload, CLOCK_AT, 4) * 1000;
}

static gboolean recognise(SwBytes payload)
{
    return payload.size == PACKET_SIZE && get_bank(payload, 0) == 0;
}

static guint count_banks(SwBytes payload)
{
    guint banks = 1;
    for (gsize block = 0; block < BLOCKS; block++) {
        guint bank = get_bank(payload, block);
        if (bank < MAX_BANKS)
            banks = MAX(banks, bank < 2 ? bank + 1 : MAX_BANKS);
    }
    return banks;
}

/* The HDL-64E has no mode byte and old firmware leaves it unset: then shared azimuths show it. */
static guint count_returns(SwBytes payload, guint banks)
{
    if (banks != 2 && sw_bytes_at(payload, MODE_AT, 1) == DUAL_RETURN)
        return 2;
    for (gsize block = 0; block < BLOCKS; block += (gsize)2 * banks)
        if (get_azimuth(payload, block) != get_azimuth(payload, block + banks))
            return 1;
    return get_azimuth(payload, 0) != get_azimuth(payload, BLOCKS - 1) ? 2 : 1;
}

static void average_turn_rate(Velodyne *self, const SwPacketTiming *timing)
{
    double seconds = 1e-9 * (double)(timing->clock - self->last_clock);
    double turns = remainder(timing->column[0].azimuth - self->last_azimuth, 1);
    self->last_clock = timing->clock;
    self->last_azimuth = timing->column[0].azimuth;
    if (fabs(seconds / timing->duration - 1) > 0.1 || turns < 0 || turns > 0.01)
        return;
    self->averaged = MIN(self->averaged + 1, AVERAGED_PACKETS);
    self->turn_rate += (turns / timing->duration - self->turn_rate) / self->averaged;
}

static void velodyne_load(SwSensor *sensor, SwBytes payload, SwPacketTiming *timing)
{
    Velodyne *self = (Velodyne *)sensor;
    self->payload = payload;
    self->returns = count_returns(payload, self->banks);
    guint blocks = self->banks * self->returns, columns = BLOCKS / blocks;
    for (gsize i = 0; i < columns; i++)
        self->azimuths[i] = get_azimuth(payload, i * blocks);
    sw_timing_set_columns(timing, self->azimuths, columns, self->column_time);
    timing->clock = read_clock(payload);
    if (columns > 3)
        self->turn_rate = sw_timing_measure_turn_rate(timing, self->turn_rate);
    else
        average_turn_rate(self, timing);
    timing->turn_rate = self->turn_rate;
}

static void velodyne_decode(SwSensor *sensor, guint column, float time, SwCloud *cloud)
{
    const Velodyne *self = (const Velodyne *)sensor;
    gsize blocks = (gsize)self->banks * self->returns;
    const SwEchoFormat format = {3, G_MAXUINT16};
    SwEchoes echoes;
    memset(echoes.range, 0, self->beams.count * sizeof *echoes.range);
    memset(echoes.intensity, 0, self->beams.count * sizeof *echoes.intensity);
    for (gsize block = column * blocks; block < (column + 1) * blocks; block++) {
        guint bank = get_bank(self->payload, block);
        SwBytes bytes = sw_bytes_from(self->payload, block * BLOCK_SIZE + 4);
        if (bank < self->banks && self->returns == 1)
            sw_echoes_read(&echoes, bank * SLOTS, SLOTS, bytes, format, FALSE);
        else if (bank < self->banks)
            sw_echoes_read(&echoes, bank * SLOTS, SLOTS, bytes, format, TRUE);
    }
    sw_beams_emit(&self->beams, &echoes, self->azimuths[column] / 36000.0, self->turn_rate, time,
                  cloud);
}

static guint get_banks(const SwVelodyneModel *model)
{
    return MAX(model->lasers / SLOTS, 1);
}

static double get_column_time(const SwVelodyneModel *model)
{
    return 1e-6 * model->sequence_time * (model->lasers < SLOTS ? 2 : 1);
}

static guint count_columns(SwBytes payload, guint banks)
{
    return BLOCKS / (banks * count_returns(payload, banks));
}

/* How many packets follow the one before by the interval that `model` keeps. */
static guint count_on_time(const SwVelodyneModel *model, const SwSensorClues *clues)
{
    guint on_time = 0;
    for (guint i = 1; i < clues->count; i++) {
        SwBytes previous = clues->payloads[i - 1];
        double interval = 1e-9 * (double)(read_clock(clues->payloads[i]) - read_clock(previous));
        double expected = get_column_time(model) * count_columns(previous, get_banks(model));
        on_time += fabs(interval / expected - 1) < 0.05;
    }
    return on_time;
}

/* Early VLP-16s carry the HDL-32E's model byte, so the interval between packets has a say: the byte
 * holds only if some packets keep its model's interval, or none keep any. Lost packets only
 * lengthen intervals, and can make one model look like another in most of them. */
static const SwVelodyneModel *find_model(const SwSensorClues *clues)
{
    const SwVelodyneModel *stated = NULL, *timed = NULL;
    guint banks = count_banks(clues->payloads[0]), most_on_time = 0;
    for (const SwVelodyneModel *model = sw_velodyne_models; model->name; model++) {
        if (get_banks(model) != banks)
            continue;
        if (banks > 1)
            return model;
        guint on_time = count_on_time(model, clues);
        if (model->model_byte == sw_bytes_at(clues->payloads[0], MODEL_AT, 1))
            stated = model;
        if (model == stated && on_time > clues->count / 8)
            return model;
        if (on_time > most_on_time) {
            timed = model;
            most_on_time = on_time;
        }
    }
    return timed ? timed : stated;
}

/* The large sensors fire at a pace that depends on their generation and firmware. */
static double measure_column_time(const SwVelodyneModel *model, const SwSensorClues *clues)
{
    double nominal = get_column_time(model);
    double measured = sw_sensor_measure_interval(clues, read_clock) /
                      count_columns(clues->payloads[0], get_banks(model));
    return get_banks(model) > 1 && fabs(measured / nominal - 1) < 0.25 ? measured : nominal;
}

static SwSensor *identify(const SwSensorClues *clues, GError **error)
{
    const SwVelodyneModel *model = find_model(clues);
    if (!model) {
        sw_fail(error, SW_ERROR_UNSUPPORTED, clues->path,
                _("stream %s comes from a Velodyne of an unknown model (byte 0x%02X)"),
                clues->stream, (guint)sw_bytes_at(clues->payloads[0], MODEL_AT, 1));
        return NULL;
    }
    SwCalibration calibration = {.count = model->lasers};
    for (guint i = 0; model->elevation && i < model->lasers; i++)
        calibration.lasers[i] = (SwLaser){
            model->elevation[i], model->azimuth ? model->azimuth[i % model->azimuth_count] : 0};
    if (!sw_calibration_find(&calibration, model->elevation != NULL, model->name, clues, error))
        return NULL;

    Velodyne *self = g_new0(Velodyne, 1);
    self->sensor = (SwSensor){velodyne_load, velodyne_decode, model->name, 3600 * SW_SECOND};
    self->banks = get_banks(model);
    self->column_time = measure_column_time(model, clues);
    sw_beams_aim(&self->beams, &calibration, self->banks * SLOTS, model->range_unit);
    double sequence_time = self->column_time * model->lasers / self->beams.count;
    for (guint i = 0; i < self->beams.count; i++) {
        guint sequence = i / model->lasers;
        self->beams.delay[i] =
            (float)(sequence_time * (sequence + model->get_delay(i % model->lasers)));
    }
    /* So that the first packet is decoded at a speed that is already known. */
    for (guint i = 0; self->banks > 1 && i < clues->count; i++)
        velodyne_load(&self->sensor, clues->payloads[i], &(SwPacketTiming){0});
    return &self->sensor;
}

const SwSensorFamily sw_velodyne_family = {
    "Velodyne VLP-16, Puck Hi-Res, HDL-32E, VLP-32C, HDL-64E, VLS-128", recognise, identify,
    .takes_calibration = TRUE};
