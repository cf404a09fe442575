#include "input/imu/oxts.h"

#include "base/i18n.h"
#include "input/containers/file-names.h"
#include "input/imu/mounting.h"
#include "input/limits.h"
#include "input/parsing/lines.h"
#include "input/parsing/table.h"

/* The fields along the unit's own axes, in m/s^2 and rad/s. The three after each are levelled. */
#define FORCE_AT 11
#define RATE_AT 17

typedef struct {
    SwMeasurementSource source;
    SwWarnings *warnings;
    char *folder, *times_path;
    SwLines times;
    guint64 next_number;
    SwPose sensor_from_imu;
} Oxts;

gboolean sw_is_oxts_folder(const char *folder)
{
    g_autofree char *times = g_build_filename(folder, "timestamps.txt", NULL);
    g_autofree char *data = g_build_filename(folder, "data", NULL);
    return g_file_test(times, G_FILE_TEST_EXISTS) && g_file_test(data, G_FILE_TEST_IS_DIR);
}

static gboolean read_record(const Oxts *self, guint64 number, double fields[SW_OXTS_FIELDS])
{
    g_autofree char *path =
        g_strdup_printf("%s/data/%010llu.txt", self->folder, (unsigned long long)number);
    g_autoptr(GError) error = NULL;
    g_auto(SwFile) file = {0};
    SwBytes text, row;
    if (!sw_file_read_text(&file, path, SW_MAX_CALIBRATION_BYTES, &text, &error)) {
        sw_warn_of_error(self->warnings, error);
        return FALSE;
    }
    if (!sw_table_next_row(&text, &row) ||
        sw_table_read_numbers(row, fields, SW_OXTS_FIELDS) != SW_OXTS_FIELDS) {
        sw_warn(self->warnings, path, _("is left out, because it does not have 30 numbers"));
        return FALSE;
    }
    return TRUE;
}

gboolean sw_oxts_read(SwMeasurementSource *source, double *time, double fields[SW_OXTS_FIELDS])
{
    Oxts *self = (Oxts *)source;
    g_autoptr(GError) error = NULL;
    for (SwBytes line, row; !source->has_ended && sw_lines_next(&self->times, &line, &error);) {
        if (!sw_table_next_data_row(&line, &row))
            continue;
        g_autofree char *date = g_strndup((const char *)row.data, row.size);
        *time = sw_date_to_time(date);
        if (read_record(self, self->next_number++, fields))
            return TRUE;
    }
    if (error)
        sw_warn_of_error(self->warnings, error);
    source->has_ended = TRUE;
    return FALSE;
}

static gboolean oxts_next(SwMeasurementSource *source, double now, SwMeasurement *measurement)
{
    double time = 0, fields[SW_OXTS_FIELDS];
    if (!sw_oxts_read(source, &time, fields))
        return FALSE;
    const double *rate = fields + RATE_AT, *force = fields + FORCE_AT;
    *measurement =
        (SwMeasurement){time, SW_MEASUREMENT_IMU,
                        .imu = {{rate[0], rate[1], rate[2]}, {force[0], force[1], force[2]}}};
    return TRUE;
}

/* It has the lines "R: " with nine numbers and "T: " with three. */
static gboolean read_mounting(const char *path, SwPose *sensor_from_imu)
{
    g_auto(SwFile) file = {0};
    SwBytes text, line;
    double r[9] = {0}, t[3] = {0};
    guint count = 0;
    if (!sw_file_read_text(&file, path, SW_MAX_CALIBRATION_BYTES, &text, NULL))
        return FALSE;
    while (sw_text_next_line(&text, &line)) {
        if (sw_bytes_start_with(line, "R:"))
            count += sw_table_read_numbers(sw_bytes_from(line, 2), r, 9);
        else if (sw_bytes_start_with(line, "T:"))
            count += sw_table_read_numbers(sw_bytes_from(line, 2), t, 3);
    }
    return count == 12 &&
           sw_imu_mounting_from_rows(r, 3, sw_vec3(t[0], t[1], t[2]), sensor_from_imu);
}

static gboolean find_mounting(Oxts *self)
{
    static const char *const places[] = {"../calib_imu_to_velo.txt", "../../calib_imu_to_velo.txt"};
    for (gsize i = 0; i < G_N_ELEMENTS(places); i++) {
        g_autofree char *path = g_build_filename(self->folder, places[i], NULL);
        if (read_mounting(path, &self->sensor_from_imu))
            return TRUE;
    }
    return FALSE;
}

static void oxts_free(SwMeasurementSource *source)
{
    Oxts *self = (Oxts *)source;
    sw_lines_clear(&self->times);
    g_free(self->times_path);
    g_free(self->folder);
    g_free(self);
}

SwMeasurementSource *sw_oxts_open(const char *folder, SwWarnings *warnings, GError **error)
{
    Oxts *self = g_new0(Oxts, 1);
    self->warnings = warnings;
    self->folder = g_strdup(folder);
    self->times_path = g_build_filename(folder, "timestamps.txt", NULL);
    self->source = (SwMeasurementSource){
        .next = oxts_next,
        .free = oxts_free,
        .name = self->folder,
        .label = self->folder,
        .sensor_from_device = find_mounting(self) ? &self->sensor_from_imu : NULL,
    };
    if (sw_lines_open(&self->times, self->times_path, error))
        return &self->source;
    oxts_free(&self->source);
    return NULL;
}
