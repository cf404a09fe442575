#include "input/sensors/ouster-metadata.h"

#include "base/i18n.h"
#include "input/imu/mounting.h"
#include "input/limits.h"
#include "input/parsing/text.h"

#include <json-glib/json-glib.h>
#include <math.h>

#define MATRIX 16 /* numbers, by rows, with the translation in millimetres */
#define MILLIMETRE 0.001
#define LARGEST_NUMBER 1000.0

/* json-glib descends by recursion, and leaks all but one of several values at the top. Gives the
 * text from where it nests too deeply or is not one object, which is nothing if it is safe. */
static SwBytes find_unsafe(SwBytes text)
{
    gboolean is_in_string = FALSE, has_begun = FALSE;
    for (int depth = 0; text.size > 0;) {
        SwBytes here = text;
        guint8 c = sw_bytes_u8(&text);
        if (depth == 0 && c > ' ' && (c != '{' || has_begun))
            return here;
        is_in_string ^= c == '"';
        if (is_in_string) {
            sw_bytes_skip(&text, c == '\\');
            continue;
        }
        depth += (c == '[' || c == '{') - (c == ']' || c == '}');
        has_begun |= depth > 0;
        if (depth > SW_MAX_NESTING || c == '\'' || c == '/' || c == '#') /* could hide a quote */
            return here;
    }
    return text;
}

/* Every key is the same in both generations; only its parent differs. */
static JsonNode *find(JsonObject *root, const char *key)
{
    static const char *const parents[] = {
        "beam_intrinsics", "lidar_intrinsics", "lidar_data_format", "data_format",
        "sensor_info",     "config_params",    "imu_intrinsics"};
    JsonNode *node = json_object_get_member(root, key);
    for (gsize i = 0; !node && i < G_N_ELEMENTS(parents); i++) {
        JsonNode *parent = json_object_get_member(root, parents[i]);
        if (parent && JSON_NODE_HOLDS_OBJECT(parent))
            node = json_object_get_member(json_node_get_object(parent), key);
    }
    return node;
}

static const char *to_text(JsonNode *node, const char *otherwise)
{
    const char *text = node && JSON_NODE_HOLDS_VALUE(node) ? json_node_get_string(node) : NULL;
    return text ? text : otherwise;
}

/* Serial numbers are sometimes strings. */
static double to_number(JsonNode *node, double otherwise)
{
    const char *text = to_text(node, NULL);
    double number = otherwise;
    if (text)
        return sw_text_to_number(sw_bytes_of_text(text), &number) ? number : otherwise;
    return node && JSON_NODE_HOLDS_VALUE(node) ? json_node_get_double(node) : otherwise;
}

static guint64 to_count(JsonNode *node)
{
    double number = to_number(node, 0);
    return number > 0 && number < 0x1p53 ? (guint64)number : 0;
}

/* Gives their count; 0 if there is no such array, or one with anything else. */
static guint read_numbers(JsonNode *node, double *numbers, guint room)
{
    JsonArray *array = node && JSON_NODE_HOLDS_ARRAY(node) ? json_node_get_array(node) : NULL;
    guint count = array ? json_array_get_length(array) : 0;
    for (guint i = 0; i < count; i++) {
        double number = to_number(json_array_get_element(array, i), NAN);
        if (i == room || !(fabs(number) < LARGEST_NUMBER))
            return 0;
        numbers[i] = number;
    }
    return count;
}

static double find_beam_radius(JsonObject *root, const char *product)
{
    static const struct {
        const char *prefix;
        double millimetres;
    } lines[] = {{"OS-0-", 27.67}, {"OS-1-", 15.806}, {"OS-2-", 13.762}, {"", 12.163}};
    gsize i = 0;
    while (!g_str_has_prefix(product, lines[i].prefix))
        i++;
    double stated = to_number(find(root, "lidar_origin_to_beam_origin_mm"), NAN);
    return fabs(stated) < LARGEST_NUMBER ? stated : lines[i].millimetres;
}

static const char *read_geometry(JsonObject *root, SwOusterMetadata *metadata)
{
    double elevations[SW_MAX_BEAMS], azimuths[SW_MAX_BEAMS];
    double beam[MATRIX] = {[3] = find_beam_radius(root, metadata->product)};
    double mount[MATRIX] = {[0] = -1, [5] = -1, [10] = 1, [11] = 36.18};
    guint count = read_numbers(find(root, "beam_altitude_angles"), elevations, SW_MAX_BEAMS);
    if (count == 0 || count % 16 != 0 ||
        read_numbers(find(root, "beam_azimuth_angles"), azimuths, SW_MAX_BEAMS) != count)
        return _("it lacks the angles of 16 to 128 beams");
    read_numbers(find(root, "beam_to_lidar_transform"), beam, MATRIX);
    read_numbers(find(root, "lidar_to_sensor_transform"), mount, MATRIX);
    if (fabs(mount[10] - 1) > 1e-6 || mount[3] != 0 || mount[7] != 0)
        return _("its lidar_to_sensor_transform is more than a turn about the axis and a lift");

    metadata->turn = atan2(mount[4], mount[0]) / (2 * G_PI);
    metadata->calibration.count = count;
    for (guint i = 0; i < count; i++)
        metadata->calibration.lasers[i] = (SwLaser){
            elevations[i], azimuths[i], .range_offset = -MILLIMETRE * hypot(beam[3], beam[11]),
            .radius = MILLIMETRE * beam[3], .height = MILLIMETRE * (beam[11] + mount[11])};
    return NULL;
}

static gboolean read_imu_mounting(JsonObject *root, SwPose *sensor_from_imu)
{
    double m[MATRIX];
    return read_numbers(find(root, "imu_to_sensor_transform"), m, MATRIX) == MATRIX &&
           sw_imu_mounting_from_rows(m, 4, sw_vec3_scale(sw_vec3(m[3], m[7], m[11]), MILLIMETRE),
                                     sensor_from_imu);
}

static void note_broken_line(JsonParser *parser, gpointer error, gpointer metadata)
{
    ((SwOusterMetadata *)metadata)->broken_line = json_parser_get_current_line(parser);
}

const char *sw_ouster_metadata_parse(SwBytes text, SwOusterMetadata *metadata)
{
    g_autoptr(JsonParser) parser = json_parser_new();
    text.size = strnlen((const char *)text.data, text.size);
    *metadata = (SwOusterMetadata){0};
    g_signal_connect(parser, "error", G_CALLBACK(note_broken_line), metadata);
    SwBytes unsafe = find_unsafe(text);
    if (unsafe.size > 0)
        metadata->broken_line = sw_text_number_line(text, unsafe);
    if (text.size > SW_MAX_CALIBRATION_BYTES || unsafe.size > 0 ||
        !json_parser_load_from_data(parser, (const char *)text.data, (gssize)text.size, NULL) ||
        !json_parser_get_root(parser) || !JSON_NODE_HOLDS_OBJECT(json_parser_get_root(parser)))
        return _("it is not valid JSON");

    JsonObject *root = json_node_get_object(json_parser_get_root(parser));
    g_strlcpy(metadata->product, to_text(find(root, "prod_line"), ""), sizeof metadata->product);
    g_strcanon(metadata->product, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "-", '?');
    g_strlcpy(metadata->profile, to_text(find(root, "udp_profile_lidar"), "LEGACY"),
              sizeof metadata->profile);
    metadata->serial = to_count(find(root, "prod_sn"));
    metadata->session = to_count(find(root, "initialization_id"));
    guint64 columns = to_count(find(root, "columns_per_frame"));
    if (columns == 0)
        columns = g_ascii_strtoull(to_text(find(root, "lidar_mode"), ""), NULL, 10);
    if (columns < 256 || columns > G_MAXUINT16)
        return _("it lacks the lidar_mode");
    metadata->columns = (guint)columns;
    metadata->has_imu_mounting = read_imu_mounting(root, &metadata->sensor_from_imu);
    return read_geometry(root, metadata);
}
