#include "demo/simulation-files.h"

#include "base/error.h"
#include "base/i18n.h"
#include "base/parallel.h"

#include <glib/gstdio.h>

#define TRUTH_RATE 100
#define BATCH 16 /* turns or scans that are made at once */

/* A VLP-16 that advances 0.2 degrees a firing, so that a turn is a whole number of packets. */
#define LASERS 16
#define LASER_INTERVAL 2.304e-6
#define FIRING_INTERVAL 55.296e-6
#define FIRINGS_PER_TURN 1800
#define FIRINGS_PER_PACKET 24
#define PACKETS_PER_TURN (FIRINGS_PER_TURN / FIRINGS_PER_PACKET)
#define RANGE_UNIT 0.002
#define PAYLOAD_SIZE 1206
#define FRAME_SIZE (sizeof network_headers + PAYLOAD_SIZE)
#define RECORD_SIZE (16 + FRAME_SIZE)
#define TURN_SIZE (PACKETS_PER_TURN * RECORD_SIZE)

/* clang-format off */
static const guint8 file_header[] = {
    0xD4, 0xC3, 0xB2, 0xA1, 2, 0, 4, 0, /* pcap 2.4, little-endian, in microseconds */
    0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF, 0, 0, 1, 0, 0, 0, /* whole Ethernet frames */
};
static const guint8 network_headers[] = {
    0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x02, 0, 0, 0, 0, 1, 0x08, 0x00, /* Ethernet broadcast */
    0x45, 0, 0x04, 0xD2, 0, 0, 0x40, 0, 0xFF, 17, 0xB4, 0xA9,            /* IPv4 */
    192, 168, 1, 201, 255, 255, 255, 255,                   /* the sensor's factory addresses */
    0x09, 0x40, 0x09, 0x40, 0x04, 0xBE, 0, 0,               /* UDP, port 2368 */
};
/* clang-format on */

typedef struct {
    const SwSimulation *simulation;
    SwVec3 directions[LASERS]; /* in a firing that starts at azimuth 0 */
    guint first_turn;
    guint8 *records;
} CaptureBatch;

typedef struct {
    const SwSimulation *simulation;
    const char *folder;
    guint first_scan;
    GError *errors[BATCH];
} FolderBatch;

/* Little-endian. Returns the next place. */
static guint8 *put(guint8 *at, guint32 value, int size)
{
    for (int i = 0; i < size; i++)
        *at++ = (guint8)(value >> 8 * i);
    return at;
}

static guint8 *put_float(guint8 *at, float value)
{
    guint32 bits;
    memcpy(&bits, &value, sizeof bits);
    return put(at, bits, 4);
}

/* All beams start at the origin, as the reader has them without a calibration file. */
static void aim_lasers(CaptureBatch *batch)
{
    for (int laser = 0; laser < LASERS; laser++) {
        double elevation = (laser % 2 ? laser : laser - 15) * SW_DEGREE;
        double lag = 2 * G_PI / FIRINGS_PER_TURN * laser * LASER_INTERVAL / FIRING_INTERVAL;
        batch->directions[laser] =
            sw_vec3(cos(elevation) * cos(lag), -cos(elevation) * sin(lag), sin(elevation));
    }
}

static guint8 *put_firing(guint8 *at, const CaptureBatch *batch, guint firing, SwRandom *random)
{
    double time = firing * FIRING_INTERVAL;
    guint azimuth = firing % FIRINGS_PER_TURN * (36000 / FIRINGS_PER_TURN);
    if (firing % 2 == 0)
        at = put(put(at, 0xEEFF, 2), azimuth, 2);

    SwPose pose = sw_simulation_pose(batch->simulation, time);
    SwQuat spin = sw_quat_exp(sw_vec3(0, 0, -0.01 * SW_DEGREE * azimuth));
    SwMat3 world_from_head = sw_quat_to_mat3(sw_quat_multiply(pose.rotation, spin));
    for (int laser = 0; laser < LASERS; laser++) {
        SwVec3 direction = sw_mat3_apply(world_from_head, batch->directions[laser]);
        SwEcho echo;
        if (!sw_simulation_measure(batch->simulation, time, pose.translation, direction, random,
                                   &echo) ||
            echo.range > G_MAXUINT16 * RANGE_UNIT)
            echo = (SwEcho){0};
        at = put(at, (guint32)(echo.range / RANGE_UNIT + 0.5), 2);
        at = put(at, (guint32)echo.reflectivity, 1);
    }
    return at;
}

static guint8 *put_packet(guint8 *at, const CaptureBatch *batch, guint packet, SwRandom *random)
{
    guint first = packet * FIRINGS_PER_PACKET;
    gint64 stamp = (gint64)SW_SIMULATION_EPOCH * G_USEC_PER_SEC +
                   llround(first * FIRING_INTERVAL * G_USEC_PER_SEC);
    at = put(put(at, stamp / G_USEC_PER_SEC, 4), stamp % G_USEC_PER_SEC, 4);
    at = put(put(at, FRAME_SIZE, 4), FRAME_SIZE, 4);
    at = mempcpy(at, network_headers, sizeof network_headers);
    for (guint i = 0; i < FIRINGS_PER_PACKET; i++)
        at = put_firing(at, batch, first + i, random);
    at = put(at, stamp % G_TIME_SPAN_HOUR, 4);
    return put(put(at, 0x37, 1), 0x22, 1); /* strongest return, VLP-16 */
}

static void make_turn(guint chunk, gpointer data)
{
    const CaptureBatch *batch = data;
    guint turn = batch->first_turn + chunk;
    SwRandom random = sw_simulation_random(batch->simulation, turn);
    guint8 *at = batch->records + chunk * TURN_SIZE;
    for (guint i = 0; i < PACKETS_PER_TURN; i++)
        at = put_packet(at, batch, turn * PACKETS_PER_TURN + i, &random);
}

static gboolean fail_to_write(const char *path, GError **error)
{
    return sw_fail_errno(error, path, _("cannot write"));
}

static gboolean write_turns(const SwSimulation *simulation, FILE *file, const char *path,
                            GCancellable *cancellable, GError **error)
{
    guint turns = (guint)(simulation->duration / (FIRINGS_PER_TURN * FIRING_INTERVAL));
    g_autofree guint8 *records = g_malloc(BATCH * TURN_SIZE);
    CaptureBatch batch = {.simulation = simulation, .records = records};
    aim_lasers(&batch);
    if (fwrite(file_header, sizeof file_header, 1, file) != 1)
        return fail_to_write(path, error);
    for (; batch.first_turn < turns; batch.first_turn += BATCH) {
        if (g_cancellable_set_error_if_cancelled(cancellable, error))
            return FALSE;
        guint count = MIN(BATCH, turns - batch.first_turn);
        sw_parallel_for(0, count, make_turn, &batch);
        if (fwrite(records, TURN_SIZE, count, file) != count)
            return fail_to_write(path, error);
    }
    return TRUE;
}

gboolean sw_simulation_write_capture(const SwSimulation *simulation, const char *path,
                                     GCancellable *cancellable, GError **error)
{
    g_autofree char *draft = g_strdup_printf("%s.%08x.part", path, g_random_int());
    FILE *file = g_fopen(draft, "wbxe");
    if (!file)
        return fail_to_write(path, error);
    gboolean written = write_turns(simulation, file, path, cancellable, error);
    gboolean closed = fclose(file) == 0;
    if (written && (!closed || g_rename(draft, path) != 0))
        written = fail_to_write(path, error);
    if (!written)
        g_unlink(draft);
    return written;
}

static gboolean write_text(const char *path, const GString *text, GError **error)
{
    g_autoptr(GError) cause = NULL;
    return g_file_set_contents_full(
               path, text->str, (gssize)text->len,
               G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_ONLY_EXISTING, 0666, &cause) ||
           sw_fail(error, SW_ERROR_IO, path, "%s", cause->message);
}

static void append_number(GString *text, double value, const char *ending)
{
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    g_string_append(text, g_ascii_formatd(digits, sizeof digits, "%.6f", value));
    g_string_append(text, ending);
}

gboolean sw_simulation_write_truth(const SwSimulation *simulation, const char *path, GError **error)
{
    g_autoptr(GString) text = g_string_new("# Simulated. time x y z qx qy qz qw\n");
    for (int i = 0; i <= (int)ceil(simulation->duration * TRUTH_RATE); i++) {
        double time = (double)i / TRUTH_RATE;
        SwPose pose = sw_simulation_pose(simulation, time);
        SwVec3 p = pose.translation;
        SwQuat q = pose.rotation;
        const double row[] = {SW_SIMULATION_EPOCH + time, p.x, p.y, p.z, q.x, q.y, q.z, q.w};
        for (guint k = 0; k < G_N_ELEMENTS(row); k++)
            append_number(text, row[k], k + 1 < G_N_ELEMENTS(row) ? " " : "\n");
    }
    return write_text(path, text, error);
}

gboolean sw_simulation_write_imu(const SwSimulation *simulation, const SwSimulatedImu *imu,
                                 const char *path, GError **error)
{
    g_autoptr(GString) text = g_string_new("time,gyro_x,gyro_y,gyro_z,accel_x,accel_y,accel_z\n");
    for (guint i = 0; i < sw_simulated_imu_count(imu, simulation); i++) {
        SwMeasurement sample = sw_simulated_imu_sample(imu, simulation, i);
        SwVec3 rate = sample.imu.rate, force = sample.imu.force;
        const double row[] = {
            SW_SIMULATION_EPOCH + sample.time, rate.x, rate.y, rate.z, force.x, force.y, force.z};
        for (guint k = 0; k < G_N_ELEMENTS(row); k++)
            append_number(text, row[k], k + 1 < G_N_ELEMENTS(row) ? "," : "\n");
    }
    return write_text(path, text, error);
}

static GString *format_ply(const SwScan *scan)
{
    GString *text = g_string_new(NULL);
    g_string_printf(text,
                    "ply\nformat binary_little_endian 1.0\ncomment Simulated by Scanweave\n"
                    "element vertex %u\nproperty float x\nproperty float y\nproperty float z\n"
                    "property float intensity\nproperty float time\n%send_header\n",
                    scan->cloud.count, scan->has_rings ? "property ushort ring\n" : "");
    gsize header_size = text->len, point_size = scan->has_rings ? 22 : 20;
    g_string_set_size(text, header_size + scan->cloud.count * point_size);
    guint8 *at = (guint8 *)text->str + header_size;
    for (guint i = 0; i < scan->cloud.count; i++) {
        SwPoint point = sw_cloud_get(&scan->cloud, i);
        at = put_float(put_float(put_float(at, point.x), point.y), point.z);
        at = put_float(put_float(at, point.intensity), point.time);
        if (scan->has_rings)
            at = put(at, point.ring, 2);
    }
    return text;
}

static void write_scan(guint chunk, gpointer data)
{
    FolderBatch *batch = data;
    g_auto(SwScan) scan = {0};
    sw_simulation_scan(batch->simulation, batch->first_scan + chunk, &scan);
    g_autoptr(GString) name = g_string_new(NULL);
    append_number(name, SW_SIMULATION_EPOCH + scan.time, ".ply");
    g_autofree char *path = g_build_filename(batch->folder, name->str, NULL);
    g_autoptr(GString) ply = format_ply(&scan);
    write_text(path, ply, &batch->errors[chunk]);
}

/* Hands over the first error of a batch, if there is one, and frees the others. */
static gboolean batch_succeeded(FolderBatch *batch, GError **error)
{
    gboolean succeeded = TRUE;
    for (int i = 0; i < BATCH; i++) {
        if (batch->errors[i])
            g_propagate_error(succeeded ? error : NULL, batch->errors[i]);
        succeeded = succeeded && !batch->errors[i];
    }
    return succeeded;
}

gboolean sw_simulation_write_folder(const SwSimulation *simulation, const char *folder,
                                    GCancellable *cancellable, GError **error)
{
    g_autofree char *scans = g_build_filename(folder, "scans", NULL);
    g_autofree char *truth = g_build_filename(folder, "truth.tum", NULL);
    if (g_mkdir_with_parents(scans, 0777) != 0)
        return fail_to_write(folder, error);

    guint count = sw_simulation_count_scans(simulation);
    FolderBatch batch = {.simulation = simulation, .folder = scans};
    for (; batch.first_scan < count; batch.first_scan += BATCH) {
        if (g_cancellable_set_error_if_cancelled(cancellable, error))
            return FALSE;
        sw_parallel_for(0, MIN(BATCH, count - batch.first_scan), write_scan, &batch);
        if (!batch_succeeded(&batch, error))
            return FALSE;
    }
    return sw_simulation_write_truth(simulation, truth, error);
}
