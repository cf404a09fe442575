/* Livox's packets of both generations. The sensors do not turn, so a scan is a stretch of time. */
#include "base/i18n.h"
#include "input/clock.h"
#include "input/sensors/livox-packets.h"
#include "input/sensors/sensor.h"

#include <math.h>

#define SCAN_PERIOD 0.1
#define SPAN_UNIT 1e-7 /* seconds */
#define PULSE_TIME 4

/* Seconds from one sample to the next. */
#define MID40_STEP 10e-6
#define MID360_STEP 5e-6
#define AVIA_STEP (1 / 240e3)

typedef struct {
    int generation;
    const SwLivoxDataType *type; /* NULL if this is no packet of points */
    guint samples;
    SwBytes data;
} Packet;

typedef struct {
    SwSensor sensor;
    Packet packet;
    guint lines;
    guint64 noise_tags;
    double step;
    gboolean states_step;
    gboolean has_frame_stamps; /* all packets of a frame of 0.1 s carry one time */
    gint64 frame_stamp;
    guint frame_packets, most_counted;
} Livox;

static Packet parse(SwBytes payload)
{
    gboolean is_first = sw_bytes_at(payload, 0, 1) == SW_LIVOX1_VERSION;
    Packet packet = {is_first ? 1 : 2};
    const SwLivoxDataType *type = sw_livox_data_type(
        packet.generation,
        sw_bytes_at(payload, is_first ? SW_LIVOX1_DATA_TYPE_AT : SW_LIVOX2_DATA_TYPE_AT, 1));
    if (!type || type->coordinates == SW_LIVOX_NO_POINTS ||
        (!is_first && (sw_bytes_at(payload, 0, 1) > SW_LIVOX2_LATEST_VERSION ||
                       sw_bytes_at(payload, SW_LIVOX2_SIZE_AT, 2) != payload.size)))
        return packet;
    packet.samples = is_first ? type->samples : (guint)sw_bytes_at(payload, SW_LIVOX2_COUNT_AT, 2);
    packet.data = sw_bytes_from(payload, is_first ? SW_LIVOX1_HEADER_SIZE : SW_LIVOX2_HEADER_SIZE);
    if (packet.samples > 0 && packet.samples <= G_MAXUINT8 &&
        packet.data.size == (gsize)packet.samples * type->sample_size)
        packet.type = type;
    return packet;
}

static gboolean recognise(SwBytes payload)
{
    return parse(payload).type != NULL;
}

/* From the span between a packet's first sample and its last; 0 if it states none. */
static double read_step(SwBytes payload, const Packet *packet)
{
    if (sw_bytes_at(payload, 0, 1) != 0 || packet->samples < 2)
        return 0;
    return SPAN_UNIT * (double)sw_bytes_at(payload, SW_LIVOX2_SPAN_AT, 2) / (packet->samples - 1);
}

/* Seconds into the frame, by the packet's number. The first frame's length is only a guess. */
static double place_in_frame(Livox *self, SwBytes payload, gint64 stamp)
{
    guint counted = (guint)sw_bytes_at(payload, SW_LIVOX2_COUNTER_AT, 2) + 1;
    if (stamp > self->frame_stamp && self->most_counted > 0)
        self->frame_packets = self->most_counted;
    self->frame_stamp = stamp;
    self->most_counted = MAX(self->most_counted, counted);
    self->frame_packets = MAX(self->frame_packets, counted);
    self->step = SCAN_PERIOD / self->frame_packets / self->packet.samples;
    return SCAN_PERIOD * (counted - 1) / self->frame_packets;
}

static void livox_load(SwSensor *sensor, SwBytes payload, SwPacketTiming *timing)
{
    Livox *self = (Livox *)sensor;
    self->packet = parse(payload);
    double stated = self->states_step ? read_step(payload, &self->packet) : 0;
    self->step = stated > 0 ? stated : self->step;
    timing->clock = sw_livox_read_clock(payload);
    if (self->has_frame_stamps)
        timing->clock += llround(1e9 * place_in_frame(self, payload, timing->clock));
    timing->duration = self->packet.samples * self->step;
    timing->turn_rate = timing->column[0].azimuth = timing->column[0].time = 0;
    timing->columns = sw_livox_get_hub_place(payload) == self->sensor.hub_place;
}

static SwPoint from_angles(guint32 millimetres, SwBytes angles)
{
    const float unit = (float)(G_PI / 18000), range = 0.001F * (float)millimetres;
    float zenith = unit * (float)sw_bytes_u16(&angles);
    float azimuth = unit * (float)sw_bytes_u16(&angles);
    float reach = range * sinf(zenith);
    return (SwPoint){reach * cosf(azimuth), reach * sinf(azimuth), range * cosf(zenith)};
}

/* Leaves the tag, if there is one. */
G_ALWAYS_INLINE static inline SwPoint read_echo(SwLivoxCoordinates coordinates, SwBytes *echo,
                                                SwBytes angles)
{
    SwPoint point = {0};
    if (coordinates == SW_LIVOX_MILLIMETRES) {
        point.x = 0.001F * (float)(gint32)sw_bytes_u32(echo);
        point.y = 0.001F * (float)(gint32)sw_bytes_u32(echo);
        point.z = 0.001F * (float)(gint32)sw_bytes_u32(echo);
    } else if (coordinates == SW_LIVOX_CENTIMETRES) {
        point.x = 0.01F * (float)(gint16)sw_bytes_u16(echo);
        point.y = 0.01F * (float)(gint16)sw_bytes_u16(echo);
        point.z = 0.01F * (float)(gint16)sw_bytes_u16(echo);
    } else {
        guint32 range = sw_bytes_u32(echo);
        point = from_angles(range,
                            coordinates == SW_LIVOX_RANGE_FIRST ? sw_bytes_take(echo, 4) : angles);
    }
    point.intensity = sw_bytes_u8(echo);
    return point;
}

/* Takes each sample's first echo that is no noise: behind rain there may be a wall. */
G_ALWAYS_INLINE static inline void decode_as(Livox *self, SwLivoxDataType type, float time,
                                             SwCloud *cloud)
{
    gsize angles_size = type.coordinates == SW_LIVOX_ANGLES_FIRST ? 4 : 0;
    gsize echo_size = (type.sample_size - angles_size) / type.echoes;
    const guint8 *data = self->packet.data.data; /* which parse() has measured */
    sw_cloud_reserve(cloud, cloud->count + self->packet.samples);
    SwCloud to = *cloud;
    for (guint i = 0, line = 0; i < self->packet.samples; i++, data += type.sample_size) {
        SwBytes sample = sw_bytes(data, type.sample_size);
        SwBytes angles = sw_bytes_take(&sample, angles_size);
        for (guint k = 0; k < type.echoes; k++) {
            SwBytes echo = sw_bytes_take(&sample, echo_size);
            SwPoint point = read_echo(type.coordinates, &echo, angles);
            if (point.x == 0 && point.y == 0 && point.z == 0)
                continue;
            if (sw_livox_is_noise(self->noise_tags, sw_bytes_u8(&echo))) {
                self->sensor.noise++;
                continue;
            }
            point.time = time + (float)(i * self->step);
            point.ring = (guint16)line;
            sw_cloud_set(&to, to.count++, point);
            break;
        }
        line = line + 1 < self->lines ? line + 1 : 0;
    }
    cloud->count = to.count;
}

static void livox_decode(SwSensor *sensor, guint column, float time, SwCloud *cloud)
{
    /* What nearly every sensor sends, and so worth a loop of its own. */
    const SwLivoxDataType usual = {SW_LIVOX_MILLIMETRES, 0, 14, 1};
    Livox *self = (Livox *)sensor;
    const SwLivoxDataType *type = self->packet.type;
    if (type->coordinates == usual.coordinates && type->sample_size == usual.sample_size)
        decode_as(self, usual, time, cloud);
    else
        decode_as(self, *type, time, cloud);
}

static gboolean has_frame_stamps(const SwSensorClues *clues)
{
    guint shared = 0;
    for (guint i = 1; i < clues->count; i++) {
        SwBytes last = clues->payloads[i - 1], next = clues->payloads[i];
        shared += sw_livox_read_clock(last) == sw_livox_read_clock(next) &&
                  sw_bytes_at(last, SW_LIVOX2_COUNTER_AT, 2) + 1 ==
                      sw_bytes_at(next, SW_LIVOX2_COUNTER_AT, 2);
    }
    return shared > clues->count / 2;
}

/* A packet does not name the model, but its pace and its data type narrow it down. These two also
 * set the pace. */
static guint tell_first_generation(Livox *self, const Packet *packet, double measured_step)
{
    gboolean is_mid70 = measured_step > 0.9 * MID40_STEP && measured_step < 1.5 * MID40_STEP;
    guint model = packet->samples == 100 ? SW_LIVOX_MID40
                  : is_mid70             ? SW_LIVOX_MID70
                                         : SW_LIVOX_AVIA_OR_HORIZON;
    self->step = model == SW_LIVOX_AVIA_OR_HORIZON ? AVIA_STEP : MID40_STEP;
    return model;
}

static guint tell_second_generation(Livox *self, const SwSensorClues *clues, const Packet *packet,
                                    double measured_step)
{
    double stated = read_step(clues->payloads[0], packet);
    gboolean is_measured = measured_step > 0.25 * AVIA_STEP &&
                           measured_step < 1.5 * MID360_STEP * packet->type->echoes;
    /* Lost packets lengthen the measured step, but nothing shortens it. */
    self->states_step = stated > 0 && !(is_measured && stated > 1.5 * measured_step);
    self->step = self->states_step ? stated : is_measured ? measured_step : MID360_STEP;
    self->has_frame_stamps = has_frame_stamps(clues);
    if (self->has_frame_stamps) {
        double interval = clues->recorded_span / (clues->count - 1);
        interval = interval > 1e-5 ? interval : packet->samples * self->step;
        self->frame_packets = (guint)lround(SCAN_PERIOD / interval);
    }
    if (self->has_frame_stamps || sw_bytes_at(clues->payloads[0], 0, 1) == SW_LIVOX2_LATEST_VERSION)
        return SW_LIVOX_AVIA2;
    return self->step > 0.75 * MID360_STEP ? SW_LIVOX_MID360 : SW_LIVOX_HAP;
}

static void tell_model(Livox *self, const SwSensorClues *clues, const Packet *packet)
{
    double step = sw_sensor_measure_interval(clues, sw_livox_read_clock) / packet->samples;
    guint told = packet->generation == 1 ? tell_first_generation(self, packet, step)
                                         : tell_second_generation(self, clues, packet, step);
    const SwLivoxModel *model = sw_livox_model_find_named(clues->model);
    model = model ? model : sw_livox_model_find(told);
    self->sensor.name = model->name;
    self->sensor.has_imu_mounting = sw_vec3_norm(model->imu_position) > 0;
    self->sensor.sensor_from_imu = (SwPose){model->imu_position, SW_QUAT_IDENTITY};
    self->lines = model->lines;
    self->noise_tags = sw_livox_find_noise_tags(model->tags);
}

static SwSensor *identify(const SwSensorClues *clues, GError **error)
{
    SwBytes first = clues->payloads[0];
    Packet packet = parse(first);
    g_assert(packet.type);
    Livox *self = g_new0(Livox, 1);
    gboolean is_pulsed =
        packet.generation == 1 && sw_bytes_at(first, SW_LIVOX1_TIME_TYPE_AT, 1) == PULSE_TIME;
    self->sensor = (SwSensor){livox_load, livox_decode, .clock_period = is_pulsed ? SW_SECOND : 0,
                              .scan_period = SCAN_PERIOD};
    self->sensor.hub_place = sw_livox_get_hub_place(first);
    tell_model(self, clues, &packet);
    for (guint i = 1; i < clues->count; i++) {
        if (sw_livox_get_hub_place(clues->payloads[i]) != self->sensor.hub_place) {
            sw_warn(clues->warnings, clues->path,
                    _("stream %s comes from a hub with several sensors; reading only the first"),
                    clues->stream);
            break;
        }
    }
    return &self->sensor;
}

const SwSensorFamily sw_livox_family = {"Livox Mid-40, Avia, Horizon, Mid-360, HAP", recognise,
                                        identify};
