#include "targets.h"

#include "input/clouds/bare.h"
#include "input/containers/folder-stamps.h"
#include "input/messages/cloud-messages.h"
#include "input/messages/frame-tree.h"
#include "input/messages/packet-messages.h"
#include "input/parsing/text.h"
#include "input/poses/trajectory.h"
#include "input/recording.h"
#include "input/sensors/assembler.h"
#include "input/sensors/calibration.h"
#include "input/sensors/families.h"
#include "input/sensors/ouster-metadata.h"

#include <math.h>

#define MAX_PACKETS 64
#define MAX_FILES 8
#define MAX_NAME 100

static gboolean read_with(const char *path, const SwSettings *settings)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(SwRecording) recording = sw_recording_open(path, settings, &error);
    g_assert_true(!recording == (error != NULL));
    g_auto(SwScan) scan = {0};
    double last = -INFINITY;
    for (; recording && sw_recording_read(recording, &scan, &error); last = scan.time) {
        g_assert_cmpfloat(scan.time, >, last);
        fuzz_check_scan(&scan);
    }
    return error ? fuzz_check_refusal(error, path) : isfinite(last);
}

static gboolean read_recording(const char *path)
{
    SwSettings settings = sw_settings_default();
    return read_with(path, &settings);
}

gboolean fuzz_file(SwBytes input, gconstpointer detail)
{
    if (!sw_bytes_start_with(input, detail))
        return FALSE;
    g_autofree char *path = fuzz_write("recording", input);
    return read_recording(path);
}

static char *take_line(SwBytes *input)
{
    SwBytes line = sw_text_take_line(input);
    return g_strndup((const char *)line.data, line.size);
}

gboolean fuzz_bare(SwBytes input, gconstpointer detail)
{
    g_autofree char *text = take_line(&input), *path = fuzz_write("scan.bin", input);
    g_autofree char *guess = sw_bare_layout_guess(input, TRUE);
    SwSettings settings = sw_settings_default();
    SwLayout layout;
    g_assert_true(!guess || sw_bare_layout_parse(guess, &layout, NULL));
    gboolean is_read = (!*text || sw_bare_layout_parse(text, &layout, NULL)) &&
                       sw_settings_set(&settings, "input.layout", text, NULL) &&
                       read_with(path, &settings);
    fuzz_remove_files();
    return is_read;
}

gboolean fuzz_folder(SwBytes input, gconstpointer detail)
{
    g_autofree char *hidden = fuzz_write(".hidden", sw_bytes("", 0)),
                    *folder = g_path_get_dirname(hidden);
    fuzz_remove_files();
    for (int i = 0; i < MAX_FILES && input.size > 0; i++) {
        g_autofree char *name = g_strdelimit(take_line(&input), "/", '_');
        guint16 size = sw_bytes_u16(&input);
        SwBytes content = sw_bytes_take(&input, MIN(size, input.size));
        if (*name && *name != '.' && strlen(name) <= MAX_NAME)
            g_free(fuzz_write(name, content));
    }
    gboolean is_read = read_recording(folder);
    fuzz_remove_files();
    return is_read;
}

gboolean fuzz_stamps(SwBytes input, gconstpointer detail)
{
    g_autofree char *path = fuzz_write("times.txt", input), *folder = g_path_get_dirname(path);
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    SwPointClock clock = {0};
    g_ptr_array_add(names, g_strdup("0.bin"));
    g_ptr_array_add(names, take_line(&input));
    g_autofree double *times = sw_folder_stamps_find(folder, names, &clock, NULL);
    g_assert_cmpfloat(times[1], >, times[0]);
    return clock.real_stamps;
}

static guint assemble(SwSensor *sensor, const SwSensorClues *clues)
{
    SwAssembler assembler = {.sensor = sensor};
    g_auto(SwScan) scan = {0};
    for (guint i = 0; i < clues->count; i++) {
        sw_assembler_load(&assembler, clues->payloads[i], i * SW_SECOND / 1000);
        while (sw_assembler_fill(&assembler, &scan))
            fuzz_check_scan(&scan);
    }
    fuzz_check_scan(&scan);
    return scan.cloud.count;
}

gboolean fuzz_packets(SwBytes input, gconstpointer detail)
{
    const SwSensorFamily *family = detail;
    SwBytes payloads[MAX_PACKETS];
    SwSensorClues clues = {payloads,
                           .recorded_span = 0.3,
                           .description = sw_bytes("", 0),
                           .path = "/nonexistent/capture",
                           .stream = "stream",
                           .calibration = ""};
    g_autofree char *calibration = NULL;
    g_autoptr(GPtrArray) copies = g_ptr_array_new_with_free_func(g_free);
    while (input.size > 2 && clues.count < MAX_PACKETS) {
        guint16 size = sw_bytes_u16(&input);
        SwBytes piece = sw_bytes_take(&input, size);
        if (piece.size == 0)
            continue;
        /* In a block of its own, so that the sanitizer sees a read past its end. */
        piece.data = g_memdup2(piece.data, piece.size);
        g_ptr_array_add(copies, (gpointer)piece.data);
        if (family->recognise(piece))
            payloads[clues.count++] = piece;
        else if (family->recognise_description && family->recognise_description(piece))
            clues.description = piece;
        else if (!calibration)
            clues.calibration = calibration = fuzz_write("calibration", piece);
    }
    g_autofree SwSensor *sensor = clues.count > 0 ? family->identify(&clues, NULL) : NULL;
    return sensor && assemble(sensor, &clues) > 0;
}

static gboolean read_cloud(const SwMessage *message)
{
    SwCloudMessage cloud;
    g_auto(SwScan) scan = {0};
    if (sw_cloud_message_parse(message, &cloud))
        return FALSE;
    sw_cloud_message_read(&cloud, &(SwPointClock){0.1, TRUE}, &scan);
    fuzz_check_scan(&scan);
    return scan.cloud.count > 0;
}

gboolean fuzz_message(SwBytes input, gconstpointer detail)
{
    g_autofree char *type = take_line(&input);
    SwChannel channel = {"topic", type,
                         sw_bytes_u8(&input) % 2 ? SW_SERIALISATION_CDR : SW_SERIALISATION_ROS1};
    SwMessage message = {input, &channel}, packet;
    SwUnwrapper unwrapper;
    guint packets = 0;
    if (sw_channel_has_clouds(&channel))
        return read_cloud(&message);
    if (!sw_unwrapper_start(&unwrapper, &message))
        return FALSE;
    while (sw_unwrapper_next(&unwrapper, &packet))
        packets += sw_sensor_family_find(packet.payload) != NULL;
    return packets > 0;
}

gboolean fuzz_pose_message(SwBytes input, gconstpointer detail)
{
    g_autofree char *type = take_line(&input);
    SwChannel channel = {"topic", type,
                         sw_bytes_u8(&input) % 2 ? SW_SERIALISATION_CDR : SW_SERIALISATION_ROS1};
    SwPoseMessage poses = sw_pose_message(&(SwMessage){input, &channel});
    g_autoptr(SwFrameTree) tree = sw_frame_tree_new();
    g_autoptr(GArray) path = g_array_new(FALSE, FALSE, sizeof(SwStampedPose));
    for (SwFramePose pose = {0}; sw_pose_message_next(&poses, &pose);) {
        g_assert_true(g_utf8_validate(pose.parent, -1, NULL) &&
                      g_utf8_validate(pose.child, -1, NULL));
        sw_frame_tree_add(tree, &pose);
        SwStampedPose stamped = {path->len, pose.parent_from_child};
        sw_frame_tree_find(tree, pose.parent, pose.child, &stamped.pose);
        g_array_append_val(path, stamped);
    }
    if (path->len == 0)
        return FALSE;
    g_auto(SwTrajectory) trajectory = sw_trajectory_init(path);
    SwPose pose = sw_trajectory_at(&trajectory, path->len / 2.0);
    g_assert_true(isfinite(sw_vec3_norm(pose.translation) + pose.rotation.w));
    return TRUE;
}

gboolean fuzz_calibration(SwBytes input, gconstpointer detail)
{
    SwCalibration calibration;
    SwBeams beams;
    if (!sw_calibration_parse(input, "", &calibration, NULL))
        return FALSE;
    sw_beams_aim(&beams, &calibration, SW_MAX_BEAMS, 0.002);
    for (guint i = 0; i < beams.count; i++)
        g_assert_true(
            isfinite(beams.up[i] + beams.start_left[i] + beams.start_up[i] + beams.near_x[i]));
    return TRUE;
}

gboolean fuzz_ouster_metadata(SwBytes input, gconstpointer detail)
{
    SwOusterMetadata metadata;
    return sw_ouster_metadata_parse(input, &metadata) == NULL;
}
