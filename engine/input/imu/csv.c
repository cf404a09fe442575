#include "input/imu/csv.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/containers/file-names.h"
#include "input/imu/columns.h"
#include "input/parsing/lines.h"
#include "input/parsing/table.h"

#define FIRST_ROWS 256 /* from which the columns are told */

typedef struct {
    SwMeasurementSource source;
    SwWarnings *warnings;
    char *name;
    GPtrArray *paths;
    guint n_opened;
    gboolean is_open;
    SwLines lines;
    SwImuColumns columns;
    guint id;
    guint n_broken, broken_line;
    const char *broken_path;
} Table;

gboolean sw_imu_csv_is_numbered(const char *name)
{
    if (g_ascii_strncasecmp(name, "imu", 3) != 0)
        return FALSE;
    name += 3 + (name[3] == '_');
    gsize digits = strspn(name, "0123456789");
    return digits >= 4 && g_ascii_strcasecmp(name + digits, ".csv") == 0;
}

static GPtrArray *list_series(const char *path)
{
    GPtrArray *paths = g_ptr_array_new_with_free_func(g_free);
    g_autofree char *folder = g_path_get_dirname(path), *first = g_path_get_basename(path);
    g_autoptr(GPtrArray) names = sw_imu_csv_is_numbered(first) ? sw_file_names_list(folder) : NULL;
    g_ptr_array_add(paths, g_strdup(path));
    for (guint i = 0; names && i < names->len; i++)
        if (sw_imu_csv_is_numbered(names->pdata[i]) &&
            sw_file_names_compare(names->pdata[i], first) > 0)
            g_ptr_array_add(paths, g_build_filename(folder, names->pdata[i], NULL));
    return paths;
}

/* FALSE at the end or on a failure, after which it goes on with the next file. */
static gboolean next_row(Table *self, SwBytes *row, GError **error)
{
    GError *failure = NULL;
    while (!failure && (self->is_open || self->n_opened < self->paths->len)) {
        SwBytes line;
        if (!self->is_open)
            self->is_open =
                sw_lines_open(&self->lines, self->paths->pdata[self->n_opened++], &failure);
        else if (!sw_lines_next(&self->lines, &line, &failure))
            self->is_open = FALSE;
        else if (sw_table_next_row(&line, row))
            return TRUE;
    }
    if (failure)
        g_propagate_error(error, failure);
    return FALSE;
}

static gboolean table_next(SwMeasurementSource *source, double now, SwMeasurement *measurement)
{
    Table *self = (Table *)source;
    for (;;) {
        g_autoptr(GError) error = NULL;
        SwBytes row;
        SwMeasurement sample;
        guint id = 0;
        if (!next_row(self, &row, &error)) {
            if (!error)
                return FALSE;
            sw_warn_of_error(self->warnings, error);
            continue;
        }
        SwImuRow kind = sw_imu_columns_read(&self->columns, row, &sample, &id);
        if (kind == SW_IMU_ROW_SAMPLE && id == self->id) {
            *measurement = sample;
            return TRUE;
        }
        if (kind == SW_IMU_ROW_BROKEN && self->n_broken++ == 0) {
            self->broken_path = self->paths->pdata[self->n_opened - 1];
            self->broken_line = self->lines.number;
        }
    }
}

static void table_report(SwMeasurementSource *source)
{
    const Table *self = (const Table *)source;
    if (self->n_broken > 0)
        sw_warn_of_rows(self->warnings, self->broken_path, self->n_broken, self->broken_line);
}

static void table_free(SwMeasurementSource *source)
{
    Table *self = (Table *)source;
    sw_lines_clear(&self->lines);
    g_ptr_array_unref(self->paths);
    g_free(self->name);
    g_free(self);
}

static gboolean find_columns(Table *self, double first_scan, GError **error)
{
    g_autoptr(GPtrArray) rows = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GError) failure = NULL;
    for (SwBytes row; rows->len < FIRST_ROWS && next_row(self, &row, &failure);)
        g_ptr_array_add(rows, g_strndup((const char *)row.data, row.size));
    self->n_opened = 0;
    self->is_open = FALSE;
    if (failure && rows->len == 0) {
        g_propagate_error(error, g_steal_pointer(&failure));
        return FALSE;
    }
    const char *flaw = sw_imu_columns_find(&self->columns, rows, first_scan);
    return !flaw || sw_fail(error, SW_ERROR_UNSUPPORTED, self->paths->pdata[0], "%s", flaw);
}

static Table *open_table(const char *path, double first_scan, GError **error)
{
    Table *self = g_new0(Table, 1);
    self->paths = list_series(path);
    if (find_columns(self, first_scan, error))
        return self;
    table_free(&self->source);
    return NULL;
}

guint64 sw_imu_csv_list_ids(const char *path)
{
    Table *self = open_table(path, 0, NULL);
    guint64 ids = self ? self->columns.ids : 0;
    if (self)
        table_free(&self->source);
    return ids;
}

SwMeasurementSource *sw_imu_csv_open(const char *path, guint id, double first_scan,
                                     SwWarnings *warnings, GError **error)
{
    Table *self = open_table(path, first_scan, error);
    if (!self)
        return NULL;
    guint64 ids = self->columns.ids;
    self->warnings = warnings;
    self->id = id == SW_IMU_FIRST_ID ? (guint)__builtin_ctzll(ids) : id;
    self->name = ids & (ids - 1) ? g_strdup_printf("%s:%u", path, self->id) : g_strdup(path);
    self->source = (SwMeasurementSource){.next = table_next,
                                         .report = table_report,
                                         .free = table_free,
                                         .name = self->name,
                                         .label = self->name};
    if (self->columns.is_force_first)
        sw_note(warnings, path,
                _("its accelerations are read as coming before its rates of turn, as their numbers "
                  "suggest"));
    return &self->source;
}
