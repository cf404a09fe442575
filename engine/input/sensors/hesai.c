/* Hesai's data packets. Points are in the vendor's frame, where azimuth 0 lies along y. */
#include "input/clock.h"
#include "input/sensors/calibration.h"
#include "input/sensors/hesai-models.h"

#include <math.h>

#define RANGE_UNIT 0.004
#define SEQUENCE_NUMBER_SIZE 4
#define MAX_BLOCKS 10

typedef struct {
    SwSensor sensor;
    const SwHesaiModel *model;
    SwBeams beams;
    SwBytes payload;
    guint returns;
    guint azimuths[MAX_BLOCKS];
} Hesai;

static const SwHesaiModel *find_model(SwBytes payload)
{
    guint64 start = sw_bytes_at_be(payload, 0, 4);
    for (const SwHesaiModel *model = sw_hesai_models; model->name; model++) {
        guint32 mask = model->signature & 0xFFFF ? 0xFFFFFFFF : 0xFFFF0000;
        if ((start & mask) == model->signature && payload.size >= model->date_at + 6 &&
            (payload.size == model->size || payload.size == model->size + SEQUENCE_NUMBER_SIZE ||
             payload.size == model->size - SEQUENCE_NUMBER_SIZE))
            return model;
    }
    return NULL;
}

static gboolean recognise(SwBytes payload)
{
    return find_model(payload) != NULL;
}

static gint64 read_clock(const SwHesaiModel *model, SwBytes payload)
{
    SwBytes date = sw_bytes_from(payload, model->date_at);
    int year = sw_bytes_u8(&date);
    guint64 seconds = year == 0 ? sw_bytes_at_be(date, 1, 4)
                                : sw_sensor_read_date(year + (year >= 70 ? 1900 : 2000), date);
    return sw_nanoseconds(seconds, 1000 * sw_bytes_at(payload, model->microseconds_at, 4));
}

static void hesai_load(SwSensor *sensor, SwBytes payload, SwPacketTiming *timing)
{
    Hesai *self = (Hesai *)sensor;
    const SwHesaiModel *model = self->model;
    timing->columns = 0;
    g_assert(model);
    if (find_model(payload) != model)
        return;
    guint64 mode = sw_bytes_at(payload, model->mode_at, 1);
    self->payload = payload;
    self->returns = mode == 0x39 || mode == 0x3B || mode == 0x3C ? 2 : 1;
    guint columns = model->blocks / self->returns;
    for (gsize i = 0; i < columns; i++)
        self->azimuths[i] = (guint)sw_bytes_at(
            payload, model->azimuth_at + i * self->returns * model->block_size, 2);
    sw_timing_set_columns(timing, self->azimuths, columns, 1e-6 * model->cycle);

    double rpm = (double)sw_bytes_at(payload, model->rpm_at, 2);
    double start =
        model->first_firing - (model->is_stamped_at_end ? model->cycle * (columns - 1) : 0);
    timing->turn_rate = rpm > 0 ? rpm / 60 : sw_timing_measure_turn_rate(timing, 0);
    timing->clock = read_clock(model, payload) + llround(1000 * start);
}

static void hesai_decode(SwSensor *sensor, guint column, float time, SwCloud *cloud)
{
    const Hesai *self = (const Hesai *)sensor;
    const SwHesaiModel *model = self->model;
    SwEchoes echoes;
    for (gsize i = 0; i < self->returns; i++) {
        gsize at = model->azimuth_at + 2 + ((gsize)column * self->returns + i) * model->block_size;
        sw_echoes_read(&echoes, 0, model->channels, sw_bytes_from(self->payload, at),
                       model->echo_size, FALSE, i > 0);
    }
    /* As in the vendor's driver by default, a channel's azimuth is not advanced by its delay. */
    sw_beams_emit(&self->beams, &echoes, self->azimuths[column] / 36000.0 - 0.25, 0, time, cloud);
}

static SwSensor *identify(const SwSensorClues *clues, GError **error)
{
    const SwHesaiModel *model = find_model(clues->payloads[0]);
    g_assert(model);
    SwCalibration calibration = {.count = model->channels};
    for (guint i = 0; i < model->channels; i++)
        calibration.lasers[i] =
            (SwLaser){model->elevation[i], model->azimuth ? model->azimuth[i] : 0};
    if (!sw_calibration_find(&calibration, TRUE, model->name, clues, error))
        return NULL;
    Hesai *self = g_new0(Hesai, 1);
    self->sensor = (SwSensor){hesai_load, hesai_decode, model->name};
    self->model = model;
    sw_beams_aim(&self->beams, &calibration, model->channels, RANGE_UNIT);
    for (guint i = 0; i < model->channels; i++)
        self->beams.delay[i] = (float)(1e-6 * model->channel_step * i);
    return &self->sensor;
}

const SwSensorFamily sw_hesai_family = {"Hesai XT16, XT32, Pandar40P, Pandar64, QT64", recognise,
                                        identify, .takes_calibration = TRUE};
