/* Livox's packets of both generations. The sensors do not turn, so a scan is a stretch of time. */
#include "base/i18n.h"
#include "input/clock.h"
#include "input/sensors/livox-packets.h"
#include "input/sensors/sensor.h"

#include <math.h>

#define SCAN_PERIOD 0.1
#define GPS_TIME 3
#define PULSE_TIME 4
#define HUB_PLACE_AT 1 /* slot and number, which tell apart the sensors behind one address */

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
    guint64 hub_place;
    double step;
    guint lines;
} Livox;

static Packet parse(SwBytes payload)
{
    gboolean is_first = sw_bytes_at(payload, 0, 1) == SW_LIVOX1_VERSION;
    Packet packet = {is_first ? 1 : 2};
    const SwLivoxDataType *type = sw_livox_data_type(
        packet.generation,
        sw_bytes_at(payload, is_first ? SW_LIVOX1_DATA_TYPE_AT : SW_LIVOX2_DATA_TYPE_AT, 1));
    if (!type || type->coordinates == SW_LIVOX_NO_POINTS ||
        (!is_first && (sw_bytes_at(payload, 0, 1) != 0 ||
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

static guint64 get_hub_place(SwBytes payload)
{
    return parse(payload).generation == 1 ? sw_bytes_at(payload, HUB_PLACE_AT, 2) : 0;
}

static gint64 read_clock(SwBytes payload)
{
    if (sw_bytes_at(payload, 0, 1) != SW_LIVOX1_VERSION)
        return sw_nanoseconds(0, sw_bytes_at(payload, SW_LIVOX2_TIME_AT, 8));
    SwBytes time = sw_bytes_from(payload, SW_LIVOX1_TIME_AT);
    if (sw_bytes_at(payload, SW_LIVOX1_TIME_TYPE_AT, 1) != GPS_TIME)
        return sw_nanoseconds(0, sw_bytes_u64(&time));
    int year = 2000 + sw_bytes_u8(&time);
    guint64 hour = sw_sensor_read_date(year, sw_bytes_take(&time, 3));
    return sw_nanoseconds(hour, (guint64)1000 * sw_bytes_u32(&time));
}

static void livox_load(SwSensor *sensor, SwBytes payload, SwPacketTiming *timing)
{
    Livox *self = (Livox *)sensor;
    self->packet = parse(payload);
    *timing = (SwPacketTiming){read_clock(payload), self->packet.samples * self->step,
                               .columns = get_hub_place(payload) == self->hub_place};
}

static SwPoint from_angles(guint32 millimetres, SwBytes angles)
{
    const float unit = (float)(G_PI / 18000), range = 0.001F * (float)millimetres;
    float zenith = unit * (float)sw_bytes_u16(&angles);
    float azimuth = unit * (float)sw_bytes_u16(&angles);
    float reach = range * sinf(zenith);
    return (SwPoint){reach * cosf(azimuth), reach * sinf(azimuth), range * cosf(zenith)};
}

G_ALWAYS_INLINE static inline SwPoint read_echo(SwLivoxCoordinates coordinates, SwBytes echo,
                                                SwBytes angles)
{
    SwPoint point = {0};
    if (coordinates == SW_LIVOX_MILLIMETRES) {
        point.x = 0.001F * (float)(gint32)sw_bytes_u32(&echo);
        point.y = 0.001F * (float)(gint32)sw_bytes_u32(&echo);
        point.z = 0.001F * (float)(gint32)sw_bytes_u32(&echo);
    } else if (coordinates == SW_LIVOX_CENTIMETRES) {
        point.x = 0.01F * (float)(gint16)sw_bytes_u16(&echo);
        point.y = 0.01F * (float)(gint16)sw_bytes_u16(&echo);
        point.z = 0.01F * (float)(gint16)sw_bytes_u16(&echo);
    } else {
        guint32 range = sw_bytes_u32(&echo);
        point = from_angles(range,
                            coordinates == SW_LIVOX_RANGE_FIRST ? sw_bytes_take(&echo, 4) : angles);
    }
    point.intensity = sw_bytes_u8(&echo);
    return point;
}

static void livox_decode(SwSensor *sensor, guint column, float time, SwCloud *cloud)
{
    const Livox *self = (const Livox *)sensor;
    const SwLivoxDataType type = *self->packet.type;
    gsize angles_size = type.coordinates == SW_LIVOX_ANGLES_FIRST ? 4 : 0;
    gsize echo_size = (type.sample_size - angles_size) / type.echoes;
    SwBytes data = self->packet.data;
    sw_cloud_reserve(cloud, cloud->count + self->packet.samples);
    SwCloud to = *cloud;
    for (guint i = 0, line = 0; i < self->packet.samples; i++) {
        SwBytes sample = sw_bytes_take(&data, type.sample_size);
        SwBytes angles = sw_bytes_take(&sample, angles_size);
        while (sample.size > 0) {
            SwPoint point = read_echo(type.coordinates, sw_bytes_take(&sample, echo_size), angles);
            if (point.x == 0 && point.y == 0 && point.z == 0)
                continue;
            point.time = time + (float)(i * self->step);
            point.ring = (guint16)line;
            sw_cloud_set(&to, to.count++, point);
            break;
        }
        line = line + 1 < self->lines ? line + 1 : 0;
    }
    cloud->count = to.count;
}

/* A packet does not name the model, but its pace and its data type narrow it down. */
static void tell_model(Livox *self, const Packet *packet, double measured_step)
{
    gboolean is_measured = measured_step > 0.25 * AVIA_STEP && measured_step < 1.5 * MID40_STEP;
    gboolean is_mid40 = packet->generation == 1 && packet->samples == 100;
    if (packet->generation == 2) {
        self->step = is_measured && measured_step < 1.5 * MID360_STEP ? measured_step : MID360_STEP;
        self->lines = self->step > 0.75 * MID360_STEP ? 4 : 6;
        self->sensor.name = self->lines == 4 ? "Livox Mid-360" : "Livox HAP";
    } else if (is_mid40 || (is_measured && measured_step > 0.9 * MID40_STEP)) {
        self->step = MID40_STEP;
        self->lines = 1;
        self->sensor.name = is_mid40 ? "Livox Mid-40" : "Livox Mid-70";
    } else {
        self->step = AVIA_STEP;
        self->lines = 6;
        self->sensor.name = N_("Livox Avia or Horizon");
    }
}

static SwSensor *identify(const SwSensorClues *clues, GError **error)
{
    SwBytes first = clues->payloads[0];
    Packet packet = parse(first);
    Livox *self = g_new0(Livox, 1);
    gboolean is_pulsed =
        packet.generation == 1 && sw_bytes_at(first, SW_LIVOX1_TIME_TYPE_AT, 1) == PULSE_TIME;
    self->sensor = (SwSensor){livox_load, livox_decode, .clock_period = is_pulsed ? SW_SECOND : 0,
                              .scan_period = SCAN_PERIOD};
    self->hub_place = get_hub_place(first);
    tell_model(self, &packet, sw_sensor_measure_interval(clues, read_clock) / packet.samples);
    if (clues->model)
        self->sensor.name = clues->model;
    for (guint i = 1; i < clues->count; i++) {
        if (get_hub_place(clues->payloads[i]) != self->hub_place) {
            sw_warn(clues->warnings, clues->path,
                    _("stream %s comes from a hub with several sensors; reading only the first"),
                    clues->stream);
            break;
        }
    }
    return &self->sensor;
}

const SwSensorFamily sw_livox_family = {"Livox Mid-40, Avia, Horizon, Mid-360", recognise,
                                        identify};
