/* Hesai's data packets. Points are in the vendor's frame, where azimuth 0 lies along y. */
#include "base/error.h"
#include "base/i18n.h"
#include "input/clock.h"
#include "input/sensors/calibration.h"
#include "input/sensors/hesai-models.h"

#include <math.h>

#define FULL_TURN 36000
#define LONGEST_STEP 200 /* hundredths of a degree; more is a gap */
#define SEQUENCE_NUMBER_SIZE 4
#define MAX_BLOCKS 10
#define FLAGS_AT 11
#define OWN_CHANNEL_ORDER 0x40
#define LONGEST_HEADING 256

typedef struct {
    SwSensor sensor;
    const SwHesaiModel *model;
    SwBeams beams;
    double cycle;     /* seconds */
    double turn_rate; /* at the start, for packets that do not state it */
    gboolean turns_backwards;

    SwBytes payload;
    guint returns;
    guint azimuths[MAX_BLOCKS];
} Hesai;

static gboolean has_size_of(const SwHesaiModel *model, gsize size)
{
    if (size + SEQUENCE_NUMBER_SIZE >= model->size + model->appendix)
        size -= model->appendix;
    return size == model->size || (!model->is_serial && size >= model->date_at + 6 &&
                                   (size == model->size + SEQUENCE_NUMBER_SIZE ||
                                    size == model->size - SEQUENCE_NUMBER_SIZE));
}

static gboolean is_from(const SwHesaiModel *model, SwBytes payload)
{
    guint32 mask = model->signature & 0xFFFF ? 0xFFFFFFFF : 0xFFFF0000;
    return (sw_bytes_at_be(payload, 0, 4) & mask) == model->signature &&
           has_size_of(model, payload.size);
}

static const SwHesaiModel *find_model(SwBytes payload)
{
    for (const SwHesaiModel *model = sw_hesai_models; model->name; model++)
        if (is_from(model, payload))
            return model;
    return NULL;
}

/* CRC-32/MPEG-2, in the last four bytes. */
static gboolean has_right_checksum(SwBytes payload)
{
    guint32 sum = G_MAXUINT32;
    while (payload.size > 4) {
        sum ^= (guint32)sw_bytes_u8(&payload) << 24;
        for (int bit = 0; bit < 8; bit++)
            sum = sum << 1 ^ (sum >> 31 ? 0x04C11DB7 : 0);
    }
    return sum == sw_bytes_u32(&payload);
}

static gboolean recognise(SwBytes payload)
{
    const SwHesaiModel *model = find_model(payload);
    return model && (!model->is_serial || has_right_checksum(payload));
}

/* The ROS driver publishes the unit's CSV as the sensor gives it. */
static gboolean recognise_corrections(SwBytes payload)
{
    SwBytes heading = sw_bytes_head(payload, LONGEST_HEADING);
    return sw_bytes_contain(heading, "levation") && sw_bytes_contain(heading, "zimuth");
}

static gint64 read_clock(const SwHesaiModel *model, SwBytes payload)
{
    SwBytes date = sw_bytes_from(payload, model->date_at);
    int year = sw_bytes_u8(&date);
    guint64 seconds = year == 0 ? sw_bytes_at_be(date, 1, 4)
                                : sw_sensor_read_date(year + (year >= 70 ? 1900 : 2000), date);
    return sw_nanoseconds(seconds, 1000 * sw_bytes_at(payload, model->microseconds_at, 4));
}

static guint count_returns(const SwHesaiModel *model, SwBytes payload)
{
    guint64 mode = model->mode_at ? sw_bytes_at(payload, model->mode_at, 1) : 0;
    guint returns = mode == 0x3D ? 3 : mode >= 0x39 && mode <= 0x3E ? 2 : 1;
    return model->blocks % returns == 0 ? returns : 1;
}

static guint read_azimuth(const SwHesaiModel *model, SwBytes payload, gsize block)
{
    return (guint)sw_bytes_at(payload, model->azimuth_at + block * model->block_size, 2);
}

static void hesai_load(SwSensor *sensor, SwBytes payload, SwPacketTiming *timing)
{
    Hesai *self = (Hesai *)sensor;
    const SwHesaiModel *model = self->model;
    timing->columns = 0;
    if (!is_from(model, payload))
        return;
    self->payload = payload;
    self->returns = count_returns(model, payload);
    guint columns = model->blocks / self->returns;
    for (gsize i = 0; i < columns; i++)
        self->azimuths[i] = read_azimuth(model, payload, i * self->returns);
    sw_timing_set_columns(timing, self->azimuths, columns, self->cycle);
    for (guint i = 0; self->turns_backwards && i < columns; i++)
        timing->column[i].azimuth = fmod(1 - timing->column[i].azimuth, 1);

    int rpm = model->rpm_at ? abs((gint16)sw_bytes_at(payload, model->rpm_at, 2)) : 0;
    double start =
        model->first_firing - (model->is_stamped_at_end ? model->cycle * (columns - 1) : 0);
    timing->turn_rate = rpm > 0 ? rpm / 60.0 : sw_timing_measure_turn_rate(timing, self->turn_rate);
    timing->clock = read_clock(model, payload) + llround(1000 * start);
}

static void hesai_decode(SwSensor *sensor, guint column, float time, SwCloud *cloud)
{
    const Hesai *self = (const Hesai *)sensor;
    const SwHesaiModel *model = self->model;
    const SwEchoFormat format = {model->echo_size, G_MAXUINT16};
    gsize at = model->azimuth_at + 2 + (gsize)column * self->returns * model->block_size;
    SwEchoes echoes;
    sw_echoes_read(&echoes, 0, model->channels, sw_bytes_from(self->payload, at), format, FALSE);
    for (gsize i = 1; i < self->returns; i++)
        sw_echoes_read(&echoes, 0, model->channels,
                       sw_bytes_from(self->payload, at + i * model->block_size), format, TRUE);
    /* As in the vendor's driver by default, a channel's azimuth is not advanced by its delay. */
    sw_beams_emit(&self->beams, &echoes, self->azimuths[column] / 36000.0 - 0.25, 0, time, cloud);
}

/* No packet says which way the head is set to turn, and not all say how fast. */
static void watch_motor(Hesai *self, const SwSensorClues *clues)
{
    const SwHesaiModel *model = self->model;
    guint last = read_azimuth(model, clues->payloads[0], 0), steps = 0;
    double turned = 0;
    for (guint i = 0; i < clues->count; i++) {
        for (gsize block = 0; block < model->blocks; block++) {
            guint azimuth = read_azimuth(model, clues->payloads[i], block);
            double step = remainder((double)azimuth - last, FULL_TURN);
            last = azimuth;
            if (step != 0 && fabs(step) <= LONGEST_STEP) {
                turned += step;
                steps++;
            }
        }
    }
    self->turns_backwards = turned < 0;
    self->turn_rate = steps > 0 ? fabs(turned) / FULL_TURN / (steps * self->cycle) : 0;
}

static gboolean calibrate(const SwHesaiModel *model, const SwSensorClues *clues,
                          SwCalibration *calibration, GError **error)
{
    gboolean is_known = model->elevation != NULL;
    for (guint i = 0; is_known && i < model->channels; i++)
        calibration->lasers[i] =
            (SwLaser){model->elevation[i], model->azimuth ? model->azimuth[i] : 0};
    if (!*clues->calibration && sw_calibration_adopt(calibration, is_known, clues->description))
        return TRUE;
    if (!sw_calibration_find(calibration, is_known, model->name, clues, error))
        return FALSE;
    if (!calibration->is_own)
        sw_warn(clues->warnings, clues->path,
                _("the %s is read with nominal beam angles, which can be some tenths of a degree "
                  "off. Put the unit’s angle correction file (CSV) beside the recording, or give "
                  "it as input.calibration"),
                model->name);
    return TRUE;
}

static SwSensor *identify(const SwSensorClues *clues, GError **error)
{
    SwBytes first = clues->payloads[0];
    const SwHesaiModel *model = find_model(first);
    g_assert(model);
    if (model->may_reorder_channels && sw_bytes_at(first, FLAGS_AT, 1) & OWN_CHANNEL_ORDER) {
        sw_fail(error, SW_ERROR_UNSUPPORTED, clues->path,
                _("stream %s comes from a %s with a channel order of its own, which the packets do "
                  "not hold; record its driver’s PointCloud2 instead"),
                clues->stream, model->name);
        return NULL;
    }
    SwCalibration calibration = {.count = model->channels};
    if (!calibrate(model, clues, &calibration, error))
        return NULL;
    Hesai *self = g_new0(Hesai, 1);
    self->sensor = (SwSensor){hesai_load, hesai_decode, model->name};
    self->model = model;
    self->cycle = 1e-6 * model->cycle;
    watch_motor(self, clues);

    guint64 millimetres = model->unit_at ? sw_bytes_at(first, model->unit_at, 1) : 0;
    sw_beams_aim(&self->beams, &calibration, model->channels,
                 millimetres > 0 ? 0.001 * (double)millimetres : 0.004);
    guint bank = model->bank > 0 ? model->bank : model->channels;
    for (guint i = 0; i < model->channels; i++)
        self->beams.delay[i] = (float)(1e-6 * model->channel_step * (i % bank));
    return &self->sensor;
}

const SwSensorFamily sw_hesai_family = {
    "Hesai XT16, XT32, XT32M2X, Pandar40P, Pandar64, QT64, QT128, JT16",
    recognise,
    identify,
    .takes_calibration = TRUE,
    .recognise_description = recognise_corrections,
    .description_topic = "correction"};
