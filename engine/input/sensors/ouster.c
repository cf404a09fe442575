/* Ouster's lidar packets: 16 columns of pixels, which mean nothing without the unit's metadata. */
#include "base/error.h"
#include "base/i18n.h"
#include "input/clock.h"
#include "input/sensors/companions.h"
#include "input/sensors/ouster-metadata.h"
#include "input/sensors/sensor.h"

#define COLUMNS 16
#define INDEX_AT 8     /* in a column, after its time */
#define PIXEL_GROUP 64 /* the pixels of a column take a multiple of this many bytes */
#define FRAME_SIZE 32  /* of the header, and of the footer, that all but the legacy packets have */
#define LIDAR_PACKET 1

typedef struct {
    const char *name;
    guint pixel_size;
    guint32 range_mask; /* of the pixel's first four bytes */
    double range_unit;  /* metres */
    guint reflectivity_at;
} Profile;

static const Profile profiles[] = {
    {"LEGACY", 12, 0xFFFFF, 0.001, 4},
    {"RNG19_RFL8_SIG16_NIR16", 12, 0x7FFFF, 0.001, 4},
    {"RNG19_RFL8_SIG16_NIR16_ZONE16", 12, 0x7FFFF, 0.001, 4},
    {"RNG19_RFL8_SIG16_NIR16_DUAL", 16, 0x7FFFF, 0.001, 3},
    {"RNG19_RFL8_SIG16_ZONE16_DUAL", 16, 0x7FFFF, 0.001, 3},
    {"RNG19_RFL8_SIG16_NIR16_RGB16", 16, 0x7FFFF, 0.001, 3},
    {"RNG19_RFL8_SIG16_NIR16_RGB16_DUAL", 20, 0x7FFFF, 0.001, 3},
    {"RNG15_RFL8_NIR8", 4, 0x7FFF, 0.008, 2},
    {"RNG15_RFL8_WIN8", 4, 0x7FFF, 0.008, 2},
    {"RNG15_RFL8_NIR8_ZONE16", 8, 0x7FFF, 0.008, 2},
    {"RNG15_RFL8_NIR8_DUAL", 8, 0x7FFF, 0.008, 2},
    {"FUSA_RNG15_RFL8_NIR8_DUAL", 8, 0x7FFF, 0.008, 2},
};

/* What a packet shows without the metadata. */
typedef struct {
    gboolean is_legacy;
    gsize pixel_bytes; /* in a column */
    guint count;       /* of good columns; 0 if this is no lidar packet */
    struct {
        gint64 time;
        guint index;
        SwBytes pixels;
    } columns[COLUMNS];
} Packet;

typedef struct {
    SwSensor sensor;
    const Profile *profile;
    SwBeams beams;
    double turn, turn_rate;
    guint frame_columns;
    Packet packet;
    char name[48];
} Ouster;

static void parse_as(SwBytes payload, gboolean is_legacy, Packet *packet)
{
    gsize framing = is_legacy ? 0 : 2 * FRAME_SIZE, overhead = is_legacy ? 20 : 12;
    gsize size = payload.size - payload.size % 2; /* old drivers record one byte too many */
    gsize column_size = (size - framing) / COLUMNS;
    packet->is_legacy = is_legacy;
    packet->pixel_bytes = column_size - overhead;
    packet->count = 0;
    if (size < framing + (gsize)COLUMNS * PIXEL_GROUP || (size - framing) % COLUMNS != 0 ||
        packet->pixel_bytes % PIXEL_GROUP != 0 ||
        (!is_legacy && sw_bytes_at(payload, 0, 1) != LIDAR_PACKET))
        return;
    sw_bytes_skip(&payload, framing / 2);
    for (guint i = 0; i < COLUMNS; i++) {
        SwBytes column = sw_bytes_take(&payload, column_size);
        guint index = (guint)sw_bytes_at(column, INDEX_AT, 2);
        if (is_legacy ? sw_bytes_at(column, column_size - 4, 4) != G_MAXUINT32
                      : !(sw_bytes_at(column, 10, 2) & 1))
            continue;
        if (index % COLUMNS != i ||
            (packet->count > 0 && index / COLUMNS != packet->columns[0].index / COLUMNS)) {
            packet->count = 0;
            return;
        }
        packet->columns[packet->count].time = sw_nanoseconds(0, sw_bytes_at(column, 0, 8));
        packet->columns[packet->count].index = index;
        packet->columns[packet->count++].pixels = sw_bytes_from(column, is_legacy ? 16 : 12);
    }
}

/* There is no signature, but the columns of a packet count up from a multiple of 16. */
static void parse(SwBytes payload, Packet *packet)
{
    parse_as(payload, FALSE, packet);
    if (packet->count == 0)
        parse_as(payload, TRUE, packet);
}

static gboolean recognise(SwBytes payload)
{
    Packet packet;
    parse(payload, &packet);
    return packet.count > 0;
}

static gboolean recognise_metadata(SwBytes payload)
{
    return payload.size <= SW_MAX_CALIBRATION_BYTES &&
           sw_bytes_contain(sw_bytes_head(payload, 8), "{") &&
           sw_bytes_contain(payload, "\"beam_altitude_angles\"");
}

static gboolean has_shape(const Packet *packet, const Profile *profile, guint beams)
{
    return packet->count > 0 && packet->is_legacy == (profile == profiles) &&
           packet->pixel_bytes == (gsize)beams * profile->pixel_size;
}

static void ouster_load(SwSensor *sensor, SwBytes payload, SwPacketTiming *timing)
{
    Ouster *self = (Ouster *)sensor;
    const Packet *packet = &self->packet;
    parse(payload, &self->packet);
    timing->columns = 0;
    if (!has_shape(packet, self->profile, self->beams.count))
        return;
    guint first = packet->columns[0].index, last = packet->columns[packet->count - 1].index;
    if (last >= self->frame_columns)
        return;
    timing->clock = packet->columns[0].time;
    double span = 1e-9 * (double)(packet->columns[packet->count - 1].time - timing->clock);
    double rate = span > 0 ? (last - first) / (span * self->frame_columns) : 0;
    gboolean is_steady = rate > 2 && rate < 50; /* else the clock was set within the packet */
    if (is_steady)
        self->turn_rate = rate;
    double column_time = 1 / (self->turn_rate * self->frame_columns);
    for (guint i = 0; i < packet->count; i++) {
        double own = 1e-9 * (double)(packet->columns[i].time - timing->clock);
        timing->column[i].azimuth = (double)packet->columns[i].index / self->frame_columns;
        timing->column[i].time = is_steady ? CLAMP(own, 0, span) : i * column_time;
    }
    timing->columns = packet->count;
    timing->turn_rate = self->turn_rate;
    timing->duration = (last - first + 1) * column_time;
}

static void ouster_decode(SwSensor *sensor, guint column, float time, SwCloud *cloud)
{
    const Ouster *self = (const Ouster *)sensor;
    const Profile profile = *self->profile;
    SwBytes pixels = self->packet.columns[column].pixels;
    SwEchoes echoes;
    for (guint i = 0; i < self->beams.count; i++) {
        SwBytes pixel = sw_bytes_take(&pixels, profile.pixel_size);
        echoes.range[i] = (gint32)(sw_bytes_at(pixel, 0, 4) & profile.range_mask);
        echoes.intensity[i] = (gint32)sw_bytes_at(pixel, profile.reflectivity_at, 1);
    }
    double azimuth = (double)self->packet.columns[column].index / self->frame_columns;
    sw_beams_emit(&self->beams, &echoes, azimuth - self->turn, 0, time, cloud);
}

static const Profile *find_profile(const char *name)
{
    for (gsize i = 0; i < G_N_ELEMENTS(profiles); i++)
        if (g_str_equal(profiles[i].name, name))
            return &profiles[i];
    return NULL;
}

/* Gives NULL, or why the metadata cannot be that of the packets. */
static const char *check(SwBytes text, const SwSensorClues *clues, SwOusterMetadata *metadata)
{
    const char *flaw = sw_ouster_metadata_parse(text, metadata);
    const Profile *profile = find_profile(metadata->profile);
    if (flaw || !profile)
        return flaw ? flaw : _("its udp_profile_lidar is unknown");
    Packet packet;
    for (guint i = 0; i < clues->count; i++) {
        parse(clues->payloads[i], &packet);
        if (i == 0 && !has_shape(&packet, profile, metadata->calibration.count))
            return _("its beams and profile do not give the size of the packets");
        if (packet.count > 0 && packet.columns[0].index >= metadata->columns)
            return _("its lidar_mode has fewer columns than the packets");
    }
    return NULL;
}

/* All but the legacy packets name their unit and session, in one of two places. */
static SwCompanionMatch compare_identity(const SwOusterMetadata *metadata, SwBytes payload)
{
    if (find_profile(metadata->profile) == profiles || metadata->serial == 0)
        return SW_COMPANION_LIKELY;
    if (sw_bytes_at(payload, 7, 5) == metadata->serial)
        return sw_bytes_at(payload, 4, 3) == metadata->session ? SW_COMPANION_EXACT
                                                               : SW_COMPANION_PROVEN;
    if (sw_bytes_at(payload, 11, 5) == metadata->serial)
        return sw_bytes_at(payload, 1, 3) == metadata->session ? SW_COMPANION_EXACT
                                                               : SW_COMPANION_PROVEN;
    return sw_bytes_at(payload, 7, 8) == 0 ? SW_COMPANION_LIKELY : SW_COMPANION_NONE;
}

static SwCompanionMatch judge(SwBytes text, gconstpointer data)
{
    const SwSensorClues *clues = data;
    SwOusterMetadata metadata;
    if (!recognise_metadata(text) || check(text, clues, &metadata))
        return SW_COMPANION_NONE;
    return compare_identity(&metadata, clues->payloads[0]);
}

static gboolean load_metadata(const char *path, const SwSensorClues *clues,
                              SwOusterMetadata *metadata, GError **error)
{
    g_auto(SwFile) file = {0};
    SwBytes text;
    if (!sw_file_read_text(&file, path, SW_MAX_CALIBRATION_BYTES, &text, error))
        return FALSE;
    const char *flaw = check(text, clues, metadata);
    if (flaw && metadata->broken_line > 0)
        return sw_fail(error, SW_ERROR_DAMAGED, path, _("line %u: %s"), metadata->broken_line,
                       flaw);
    if (flaw)
        return sw_fail(error, SW_ERROR_ARGUMENT, path,
                       _("cannot be the metadata of the Ouster in stream %s: %s"), clues->stream,
                       flaw);
    SwCompanionMatch fit = compare_identity(metadata, clues->payloads[0]);
    g_autofree char *name = g_path_get_basename(path), *own = g_path_get_basename(clues->path);
    const char *extension = strrchr(name, '.');
    gboolean is_namesake = extension && strncmp(name, own, (gsize)(extension - name)) == 0;
    if (fit == SW_COMPANION_NONE)
        sw_warn(clues->warnings, path, _("has another serial number than the Ouster in stream %s"),
                clues->stream);
    else if (fit == SW_COMPANION_LIKELY && !is_namesake && !*clues->calibration)
        sw_warn(clues->warnings, path, _("is used as the calibration of the %s"), "Ouster");
    return TRUE;
}

static gboolean find_metadata(const SwSensorClues *clues, SwOusterMetadata *metadata,
                              GError **error)
{
    static const char *const extensions[] = {".json", ".txt", NULL};
    if (*clues->calibration)
        return load_metadata(clues->calibration, clues, metadata, error);
    if (judge(clues->description, clues) != SW_COMPANION_NONE)
        return check(clues->description, clues, metadata) == NULL;
    g_autofree char *beside = sw_companion_find(clues->path, extensions, judge, clues);
    if (beside)
        return load_metadata(beside, clues, metadata, error);
    return sw_fail(error, SW_ERROR_UNSUPPORTED, clues->path,
                   _("stream %s has Ouster packets of %zu bytes, which need the sensor's metadata. "
                     "Put its JSON file beside the recording under the same name, or give it as "
                     "input.calibration"),
                   clues->stream, clues->payloads[0].size);
}

static SwSensor *identify(const SwSensorClues *clues, GError **error)
{
    SwOusterMetadata metadata = {0};
    if (!find_metadata(clues, &metadata, error))
        return NULL;
    Ouster *self = g_new0(Ouster, 1);
    self->sensor = (SwSensor){ouster_load,
                              ouster_decode,
                              self->name,
                              .has_frames = TRUE,
                              .has_imu_mounting = metadata.has_imu_mounting,
                              .sensor_from_imu = metadata.sensor_from_imu};
    self->profile = find_profile(metadata.profile);
    self->turn = metadata.turn;
    self->turn_rate = 10;
    self->frame_columns = metadata.columns;
    g_snprintf(self->name, sizeof self->name, "Ouster%s%s", *metadata.product ? " " : "",
               metadata.product);
    sw_beams_aim(&self->beams, &metadata.calibration, metadata.calibration.count,
                 self->profile->range_unit);
    return &self->sensor;
}

const SwSensorFamily sw_ouster_family = {"Ouster OS0, OS1, OS2", recognise, identify,
                                         .takes_calibration = TRUE,
                                         .recognise_description = recognise_metadata};
