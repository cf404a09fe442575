/* The 1206-byte data packet of Velodyne's 16- and 32-laser sensors. */
#include "input/sensors/sensor.h"

#include "input/sensors/velodyne-models.h"

#include <math.h>

#define PACKET_SIZE 1206
#define BLOCKS 12
#define SLOTS 32 /* echoes in a block */
#define ECHO_SIZE 3
#define FIRST_BANK 0xEEFF
#define DUAL_RETURN 0x39
#define FULL_TURN 36000
#define LONGEST_STEP 200 /* between blocks; more is the edge of a restricted field of view */
#define HOUR_NANOSECONDS (G_GINT64_CONSTANT(3600) * 1000000000)

typedef struct {
    int azimuth[BLOCKS]; /* hundredths of a degree, clockwise */
    SwBytes echoes[BLOCKS];
    guint32 microseconds;
    guint8 model_byte;
    guint returns;      /* blocks for each column */
    gboolean is_banked; /* the sensor has more than 32 lasers */
} Packet;

typedef struct {
    SwSensor sensor;
    const SwVelodyneModel *model;
    Packet packet;
    double turn_rate; /* turns a second */

    /* For each slot: its beam, scaled by the range unit, when the block's azimuth is zero. */
    float forward[SLOTS], left[SLOTS], up[SLOTS];
    float delay[SLOTS]; /* seconds after the block's first firing */
    guint16 ring[SLOTS];
} Velodyne;

static Packet parse(SwBytes payload)
{
    Packet packet = {0};
    gboolean is_paired = TRUE;
    for (int i = 0; i < BLOCKS; i++) {
        packet.is_banked |= sw_bytes_u16(&payload) != FIRST_BANK;
        packet.azimuth[i] = sw_bytes_u16(&payload) % FULL_TURN;
        packet.echoes[i] = sw_bytes_take(&payload, (gsize)SLOTS * ECHO_SIZE);
        is_paired &= packet.azimuth[i] == packet.azimuth[i & ~1];
    }
    packet.microseconds = sw_bytes_u32(&payload);
    /* Old firmware leaves the mode unset, and then only the shared azimuths show two returns. */
    is_paired &= packet.azimuth[0] != packet.azimuth[BLOCKS - 1];
    packet.returns = sw_bytes_u8(&payload) == DUAL_RETURN || is_paired ? 2 : 1;
    packet.model_byte = sw_bytes_u8(&payload);
    return packet;
}

static gboolean recognise(SwBytes payload)
{
    return payload.size == PACKET_SIZE && sw_bytes_u16(&payload) == FIRST_BANK;
}

/* Seconds from one column to the next. */
static double get_column_time(const SwVelodyneModel *model)
{
    return 1e-6 * model->sequence_time * SLOTS / model->lasers;
}

/* The mean azimuth step in turns, or NAN if the packet shows none. */
static double measure_step(const Packet *packet)
{
    int sum = 0, steps = 0;
    for (guint i = packet->returns; i < BLOCKS; i += packet->returns) {
        int step = packet->azimuth[i] - packet->azimuth[i - packet->returns];
        step += step < 0 ? FULL_TURN : 0;
        sum += step <= LONGEST_STEP ? step : 0;
        steps += step <= LONGEST_STEP;
    }
    return steps > 0 ? (double)sum / steps / FULL_TURN : NAN;
}

static void velodyne_load(SwSensor *sensor, SwBytes payload, SwPacketTiming *timing)
{
    Velodyne *self = (Velodyne *)sensor;
    const Packet *packet = &self->packet;
    double column_time = get_column_time(self->model);
    self->packet = parse(payload);
    double step = measure_step(packet);
    if (!isnan(step))
        self->turn_rate = step / column_time;

    timing->clock = (gint64)packet->microseconds * 1000;
    timing->columns = BLOCKS / packet->returns;
    timing->duration = timing->columns * column_time;
    timing->turn_rate = self->turn_rate;
    for (guint i = 0; i < timing->columns; i++) {
        timing->column[i].azimuth = packet->azimuth[(gsize)i * packet->returns] * (1.0 / FULL_TURN);
        timing->column[i].time = i * column_time;
    }
}

/* The head turns by less than a degree while a block fires, where two terms of the series for sine
 * and cosine are exact to a float. So a block costs one true sine, and a point none. */
static void aim_beams(const Velodyne *self, int azimuth, float *restrict x, float *restrict y)
{
    float angle = (float)azimuth * (float)(2 * G_PI / FULL_TURN);
    float block_cosine = cosf(angle), block_sine = sinf(angle);
    float rate = (float)(2 * G_PI * self->turn_rate);
    for (int slot = 0; slot < SLOTS; slot++) {
        float turned = rate * self->delay[slot];
        float along = 1 - 0.5F * turned * turned;
        float across = turned * (1 - turned * turned * (1.0F / 6));
        float cosine = block_cosine * along - block_sine * across;
        float sine = block_sine * along + block_cosine * across;
        x[slot] = self->forward[slot] * cosine + self->left[slot] * sine;
        y[slot] = self->left[slot] * cosine - self->forward[slot] * sine;
    }
}

/* Of two returns the second block's is the nearer, since the first block holds the last echo. */
static SwBytes merge_returns(SwBytes last, SwBytes strongest, guint8 *merged)
{
    for (gsize slot = 0; slot < SLOTS; slot++) {
        guint32 far = (guint32)sw_bytes_uint(&last, ECHO_SIZE, FALSE);
        guint32 near = (guint32)sw_bytes_uint(&strongest, ECHO_SIZE, FALSE);
        guint32 echo = GUINT32_TO_LE((guint16)near != 0 ? near : far);
        memcpy(merged + slot * ECHO_SIZE, &echo, ECHO_SIZE);
    }
    return sw_bytes(merged, (gsize)SLOTS * ECHO_SIZE);
}

static void velodyne_decode(SwSensor *sensor, guint column, float time, SwCloud *cloud)
{
    const Velodyne *self = (const Velodyne *)sensor;
    const Packet *packet = &self->packet;
    guint block = column * packet->returns;
    guint8 merged[SLOTS * ECHO_SIZE];
    float x[SLOTS], y[SLOTS];
    SwBytes echoes = packet->echoes[block];
    if (packet->returns == 2)
        echoes = merge_returns(echoes, packet->echoes[block + 1], merged);
    echoes = sw_bytes_take(&echoes, sizeof merged);
    if (echoes.overrun)
        return;
    aim_beams(self, packet->azimuth[block], x, y);

    sw_cloud_reserve(cloud, cloud->count + SLOTS);
    SwCloud filled = *cloud;
    for (int slot = 0; slot < SLOTS; slot++) {
        guint16 units = sw_bytes_u16(&echoes);
        float range = units, intensity = sw_bytes_u8(&echoes);
        /* An empty slot is written too and then overwritten, which is cheaper than a branch. */
        sw_cloud_set(&filled, filled.count,
                     (SwPoint){range * x[slot], range * y[slot], range * self->up[slot], intensity,
                               time + self->delay[slot], self->ring[slot]});
        filled.count += units != 0;
    }
    cloud->count = filled.count;
}

static SwSensor *create(const SwVelodyneModel *model)
{
    Velodyne *self = g_new0(Velodyne, 1);
    self->sensor = (SwSensor){velodyne_load, velodyne_decode, model->name, HOUR_NANOSECONDS};
    self->model = model;
    for (guint slot = 0; slot < SLOTS; slot++) {
        guint laser = slot % model->lasers, sequence = slot / model->lasers;
        guint firing = laser / model->lasers_at_once;
        double elevation = model->elevation[laser] * G_PI / 180;
        double azimuth = model->azimuth[laser] * G_PI / 180;
        self->forward[slot] = (float)(model->range_unit * cos(elevation) * cos(azimuth));
        self->left[slot] = (float)(-model->range_unit * cos(elevation) * sin(azimuth));
        self->up[slot] = (float)(model->range_unit * sin(elevation));
        self->delay[slot] =
            (float)(1e-6 * (sequence * model->sequence_time + firing * model->firing_time));
        for (guint other = 0; other < model->lasers; other++)
            self->ring[slot] += model->elevation[other] < model->elevation[laser];
    }
    return &self->sensor;
}

/* How many packets follow the one before by the interval that `model` keeps. */
static guint count_on_time(const SwVelodyneModel *model, const SwBytes *payloads, guint count)
{
    guint on_time = 0;
    for (guint i = 1; i < count; i++) {
        Packet previous = parse(payloads[i - 1]);
        double interval = 1e-6 * (guint32)(parse(payloads[i]).microseconds - previous.microseconds);
        double expected = get_column_time(model) * BLOCKS / previous.returns;
        on_time += fabs(interval / expected - 1) < 0.05;
    }
    return on_time;
}

/* Early VLP-16s carry the HDL-32E's model byte, so the interval between packets has a say: the byte
 * holds only if some packets keep its model's interval, or none keep any. Lost packets only
 * lengthen intervals, and can make one model look like another in most of them. */
static SwSensor *identify(const SwBytes *payloads, guint count)
{
    const SwVelodyneModel *stated = NULL, *timed = NULL;
    Packet first = parse(payloads[0]);
    guint most_on_time = 0;
    if (first.is_banked)
        return NULL;
    for (const SwVelodyneModel *model = sw_velodyne_models; model->name; model++) {
        guint on_time = count_on_time(model, payloads, count);
        if (model->model_byte == first.model_byte)
            stated = model;
        if (model == stated && on_time > count / 8)
            return create(model);
        if (on_time > most_on_time) {
            timed = model;
            most_on_time = on_time;
        }
    }
    return timed || stated ? create(timed ? timed : stated) : NULL;
}

const SwSensorFamily sw_velodyne_family = {"Velodyne VLP-16, Puck Hi-Res, HDL-32E, VLP-32C",
                                           recognise, identify};
