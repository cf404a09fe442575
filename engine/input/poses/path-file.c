#include "input/poses/path-file.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/limits.h"
#include "input/parsing/file.h"
#include "input/parsing/table.h"
#include "input/parsing/text.h"

#define TUM_COLUMNS 8
#define KITTI_COLUMNS 12
#define KITTI_PERIOD 0.1
#define ROTATION_TOLERANCE 0.02 /* forgives numbers with few digits */
#define MAX_LINE 1024
#define HEAD_BYTES 4096

/* Returns how many numbers the line holds, or -1 if it holds more, or anything else. */
static int parse_numbers(SwBytes line, double numbers[KITTI_COLUMNS])
{
    if (line.size > MAX_LINE)
        return -1;
    /* Commas part the numbers, unless they can be decimal commas. */
    char spaced[MAX_LINE];
    SwBytes rest = line;
    if (memchr(line.data, '.', line.size) || sw_text_next_word(&rest).size == line.size) {
        for (gsize i = 0; i < line.size; i++)
            spaced[i] = (char)(line.data[i] == ',' || line.data[i] == '"' ? ' ' : line.data[i]);
        line = sw_bytes(spaced, line.size);
    }

    int count = 0;
    for (SwBytes word; (word = sw_text_next_word(&line)).size > 0; count++)
        if (count == KITTI_COLUMNS || !sw_text_to_number(word, &numbers[count]) ||
            !isfinite(numbers[count]))
            return -1;
    return count;
}

/* Where a heading puts TUM's columns. */
typedef struct {
    gboolean exists;
    guint columns[TUM_COLUMNS];
} Heading;

static gboolean is_among(SwBytes cell, const char *names)
{
    for (SwBytes rest = sw_bytes_of_text(names), name;
         (name = sw_text_next_word(&rest)).size > 0;) {
        if (name.size == cell.size &&
            g_ascii_strncasecmp((const char *)name.data, (const char *)cell.data, cell.size) == 0)
            return TRUE;
    }
    return FALSE;
}

static void try_heading(SwBytes line, Heading *heading)
{
    static const char *const names[TUM_COLUMNS] = {
        "t time timestamp stamp", "x tx px", "y ty py", "z tz pz", "qx", "qy", "qz", "qw"};
    Heading found = {TRUE};
    guint named = 0;
    sw_bytes_skip(&line, sw_bytes_start_with(line, "#"));
    char delimiter = sw_table_find_delimiter(line);
    for (guint column = 0; line.size > 0; column++) {
        SwBytes cell = sw_table_next_cell(&line, delimiter);
        for (guint role = 0; role < TUM_COLUMNS; role++) {
            if (is_among(cell, names[role])) {
                found.columns[role] = column;
                named |= 1U << role;
            }
        }
    }
    if (named == (1U << TUM_COLUMNS) - 1)
        *heading = found;
}

/* FALSE, with `numbers` as they were, unless each named column holds one: a comment may name them
 * all and still be no heading. */
static gboolean pick_numbers(SwBytes line, const Heading *heading, double numbers[TUM_COLUMNS])
{
    double picked[TUM_COLUMNS] = {0};
    int count = 0;
    char delimiter = sw_table_find_delimiter(line);
    for (guint column = 0; line.size > 0; column++) {
        SwBytes cell = sw_table_next_cell(&line, delimiter);
        for (guint role = 0; role < TUM_COLUMNS; role++)
            count += heading->columns[role] == column && sw_text_to_number(cell, &picked[role]) &&
                     isfinite(picked[role]);
    }
    if (count == TUM_COLUMNS)
        memcpy(numbers, picked, sizeof picked);
    return count == TUM_COLUMNS;
}

/* Both are FALSE if the numbers are no rotation. */

static gboolean pose_from_tum(const double *n, SwPose *pose)
{
    *pose = (SwPose){{n[1], n[2], n[3]}, sw_quat_normalize((SwQuat){n[4], n[5], n[6], n[7]})};
    return fabs(hypot(hypot(n[4], n[5]), hypot(n[6], n[7])) - 1) < ROTATION_TOLERANCE;
}

static gboolean pose_from_matrix(const double *n, SwPose *pose)
{
    SwMat3 given = {{{n[0], n[1], n[2]}, {n[4], n[5], n[6]}, {n[8], n[9], n[10]}}};
    *pose = (SwPose){{n[3], n[7], n[11]}, sw_quat_normalize(sw_quat_from_mat3(given))};
    SwMat3 nearest = sw_quat_to_mat3(pose->rotation);
    double miss = 0;
    for (int i = 0; i < 9; i++)
        miss = hypot(miss, nearest.m[i / 3][i % 3] - given.m[i / 3][i % 3]);
    return miss < ROTATION_TOLERANCE;
}

/* Returns what is wrong with a line, or NULL once its pose is added. */
static const char *add_pose(GArray *path, const double *numbers, int count, int columns)
{
    if (count != columns || (count != TUM_COLUMNS && count != KITTI_COLUMNS))
        return _("every line needs 8 numbers (TUM), or every line 12 (KITTI)");
    gboolean is_tum = count == TUM_COLUMNS;
    SwStampedPose stamped = {is_tum ? numbers[0] : KITTI_PERIOD * path->len};
    if (!(is_tum ? pose_from_tum : pose_from_matrix)(numbers, &stamped.pose))
        return _("its numbers are not a rotation");
    if (path->len > 0 && stamped.time <= g_array_index(path, SwStampedPose, path->len - 1).time)
        return _("its time is not later than that of the line before");
    g_array_append_val(path, stamped);
    return NULL;
}

static GArray *parse_path(const char *file, SwBytes text, gboolean *has_times, GError **error)
{
    g_autoptr(GArray) path = g_array_new(FALSE, FALSE, sizeof(SwStampedPose));
    int columns = 0;
    gboolean is_first = TRUE;
    Heading heading = {0};
    for (SwBytes rest = text, line; sw_text_next_line(&rest, &line); is_first = FALSE) {
        double numbers[KITTI_COLUMNS] = {0};
        int count = sw_bytes_start_with(line, "#") ? 0 : parse_numbers(line, numbers);
        if (count != 0 && heading.exists && pick_numbers(line, &heading, numbers))
            count = TUM_COLUMNS;
        gboolean is_title =
            count < 0 && path->len == 0 && (is_first || !strchr("0123456789-", line.data[0]));
        if (count == 0 || is_title) {
            if (path->len == 0)
                try_heading(line, &heading);
            continue;
        }
        if (columns == 0)
            columns = count;
        const char *fault = add_pose(path, numbers, count, columns);
        if (fault) {
            sw_fail(error, SW_ERROR_DAMAGED, file, _("line %u: %s"),
                    sw_text_number_line(text, line), fault);
            return NULL;
        }
    }
    if (path->len == 0) {
        sw_fail(error, SW_ERROR_UNSUPPORTED, file, _("holds no poses"));
        return NULL;
    }
    *has_times = columns == TUM_COLUMNS;
    return g_steal_pointer(&path);
}

GArray *sw_path_read(const char *file, gboolean *has_times, GError **error)
{
    g_auto(SwFile) opened = {0};
    SwBytes text = {0};
    if (!sw_file_read_text(&opened, file, SW_MAX_LOADED_BYTES, &text, error))
        return NULL;
    return parse_path(file, text, has_times, error);
}

gboolean sw_path_recognise(const char *file)
{
    g_auto(SwFile) opened = {0};
    SwBytes head;
    if (!sw_file_open(&opened, file, NULL) || !sw_file_read(&opened, 0, HEAD_BYTES, &head, NULL))
        return FALSE;
    g_autoptr(GString) text = sw_text_decode(head);
    while (opened.size > head.size && text->len > 0 && !strchr("\r\n", text->str[text->len - 1]))
        g_string_truncate(text, text->len - 1);
    g_autoptr(GArray) path = parse_path(file, sw_bytes(text->str, text->len), &(gboolean){0}, NULL);
    return path && path->len > 1;
}

gboolean sw_path_read_calibration(const char *file, SwPose *camera_from_sensor, GError **error)
{
    g_auto(SwFile) opened = {0};
    SwBytes text = {0}, line;
    if (!sw_file_read_text(&opened, file, SW_MAX_CALIBRATION_BYTES, &text, error))
        return FALSE;
    gboolean is_found = FALSE;
    while (!is_found && sw_text_next_line(&text, &line))
        is_found = sw_text_is(sw_text_next_word(&line), "Tr:");

    double numbers[KITTI_COLUMNS];
    if (!is_found || parse_numbers(line, numbers) != KITTI_COLUMNS ||
        !pose_from_matrix(numbers, camera_from_sensor))
        return sw_fail(error, SW_ERROR_DAMAGED, file,
                       _("has no line “Tr:” with the 12 numbers of a pose"));
    return TRUE;
}

gboolean sw_path_apply_calibration(GArray *path, const char *file, GError **error)
{
    SwPose camera_from_sensor = SW_POSE_IDENTITY;
    if (!sw_path_read_calibration(file, &camera_from_sensor, error))
        return FALSE;

    /* The outer frame is turned too, so that its z axis points up. */
    for (guint i = 0; i < path->len; i++) {
        SwPose *pose = &g_array_index(path, SwStampedPose, i).pose;
        *pose = sw_pose_between(camera_from_sensor, sw_pose_compose(*pose, camera_from_sensor));
    }
    return TRUE;
}
