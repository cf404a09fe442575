#include "input/imu/columns.h"

#include "base/i18n.h"
#include "base/sort.h"
#include "input/containers/file-names.h"
#include "input/imu/decoding.h"
#include "input/parsing/table.h"
#include "input/parsing/text.h"

#include <math.h>

#define FEWEST_COLUMNS 4
#define SLOWEST_STEP 0.22 /* seconds; times that step farther are in a smaller unit */
#define LONGEST_STEP 10.0 /* the same for times that look like dates */
#define SAME_CLOCK 10.0   /* seconds */
#define GRAVITY_TOLERANCE 0.15

static gboolean read_value(SwBytes cell, SwImuRole role, double *value)
{
    if (sw_text_to_number(cell, value))
        return TRUE;
    if (role != SW_IMU_TIME)
        return FALSE;
    g_autofree char *text = g_strndup((const char *)cell.data, cell.size);
    *value = sw_date_to_time(text);
    return !isnan(*value);
}

static guint count_numbers(SwBytes row, char delimiter)
{
    guint count = 0;
    double number = 0;
    for (SwBytes cell; !(cell = sw_table_next_cell(&row, delimiter)).overrun;)
        count += sw_text_to_number(cell, &number);
    return count;
}

/* A title may have a number or two, but does not start with one. */
static gboolean is_text(SwBytes row, char delimiter)
{
    double number = 0;
    return !sw_text_to_number(sw_table_next_cell(&row, delimiter), &number) &&
           count_numbers(row, delimiter) < FEWEST_COLUMNS - 1;
}

/* A row with more cells than the heading has had a number split at a comma. */
SwImuRow sw_imu_columns_read(const SwImuColumns *columns, SwBytes row, SwMeasurement *sample,
                             guint *id)
{
    double values[SW_IMU_ROLES] = {0};
    gboolean is_whole = TRUE;
    SwBytes rest = row;
    if (sw_bytes_start_with(row, "#"))
        return SW_IMU_ROW_TEXT;
    for (guint i = 0; is_whole && i < columns->count; i++) {
        const SwImuColumn *column = &columns->all[i];
        SwBytes cell = sw_table_next_cell(&rest, columns->delimiter);
        if (column->role == SW_IMU_OTHER)
            continue;
        is_whole = read_value(cell, column->role, &values[column->role]);
        values[column->role] *= column->unit > 0 ? column->unit : 1;
    }
    if (!is_whole || !(values[SW_IMU_ID] >= 0 && values[SW_IMU_ID] < SW_MAX_IMU_IDS) ||
        (columns->count < SW_MAX_IMU_COLUMNS && count_numbers(rest, columns->delimiter) > 0))
        return is_text(row, columns->delimiter) ? SW_IMU_ROW_TEXT : SW_IMU_ROW_BROKEN;
    const double *rate = values + SW_IMU_RATE, *force = values + SW_IMU_FORCE;
    *sample = (SwMeasurement){values[SW_IMU_TIME] + values[SW_IMU_NANOSECONDS], SW_MEASUREMENT_IMU,
                              .imu = {{rate[0], rate[1], rate[2]}, {force[0], force[1], force[2]}}};
    *id = (guint)values[SW_IMU_ID];
    return SW_IMU_ROW_SAMPLE;
}

/* Of SwMeasurement: those of the rows that have a finite time. Sets `ids`. */
static GArray *read_rows(SwImuColumns *self, const GPtrArray *rows)
{
    GArray *samples = g_array_new(FALSE, FALSE, sizeof(SwMeasurement));
    self->ids = 0;
    for (guint i = 0, id = 0; i < rows->len; i++) {
        SwMeasurement sample;
        if (sw_imu_columns_read(self, sw_bytes_of_text(rows->pdata[i]), &sample, &id) !=
                SW_IMU_ROW_SAMPLE ||
            !isfinite(sample.time))
            continue;
        g_array_append_val(samples, sample);
        self->ids |= (guint64)1 << id;
    }
    return samples;
}

static guint count_roles(const SwImuColumns *self, SwImuRole first, guint roles)
{
    guint found = 0;
    for (SwImuRole role = first; role < first + roles; role++) {
        guint i = 0;
        while (i < self->count && self->all[i].role != role)
            i++;
        found += i < self->count;
    }
    return found;
}

/* A title may name an axis too, so the row that names the most is the heading. */
static gboolean find_heading(SwImuColumns *self, const GPtrArray *rows)
{
    guint most = 0;
    for (guint i = 0; i < rows->len; i++) {
        SwBytes row = sw_bytes_of_text(rows->pdata[i]);
        if (sw_table_read_numbers(row, NULL, 0) > 0)
            continue;
        SwImuColumns found = {self->delimiter};
        found.count = sw_imu_heading_read(row, found.all);
        guint axes = count_roles(&found, SW_IMU_RATE, 6);
        if (axes <= most)
            continue;
        if (i + 1 < rows->len)
            sw_imu_heading_read_units(sw_bytes_of_text(rows->pdata[i + 1]), found.all, found.count);
        *self = found;
        most = axes;
    }
    guint taken = 0;
    for (SwImuColumn *column = self->all; column < self->all + self->count; column++) {
        if (column->role != SW_IMU_TIME && taken >> column->role & 1)
            column->role = SW_IMU_OTHER;
        taken |= 1U << column->role;
    }
    return most > 0;
}

/* The first row of numbers from the middle on, or else before it. */
static const char *find_usual_row(const GPtrArray *rows)
{
    for (guint i = 0; i < rows->len; i++) {
        const char *text = rows->pdata[(rows->len / 2 + i) % rows->len];
        SwBytes row = sw_bytes_of_text(text);
        if (*text != '#' && count_numbers(row, sw_table_find_delimiter(row)) >= FEWEST_COLUMNS - 1)
            return text;
    }
    return NULL;
}

static gboolean is_like_gravity(double strength)
{
    return fabs(strength - 1) < GRAVITY_TOLERANCE ||
           fabs(strength / SW_STANDARD_GRAVITY - 1) < GRAVITY_TOLERANCE;
}

static gboolean has_force_first(SwImuColumns *self, const GPtrArray *rows)
{
    g_autoptr(GArray) samples = read_rows(self, rows);
    guint first = 0, second = 0;
    for (guint i = 0; i < samples->len; i++) {
        first += is_like_gravity(sw_vec3_norm(g_array_index(samples, SwMeasurement, i).imu.rate));
        second += is_like_gravity(sw_vec3_norm(g_array_index(samples, SwMeasurement, i).imu.force));
    }
    return first > samples->len / 2 && second < samples->len / 4;
}

/* The time, three rates, perhaps three forces, and then perhaps the IMU's number. */
static gboolean assume_columns(SwImuColumns *self, const GPtrArray *rows, SwBytes usual)
{
    SwBytes last = {0};
    self->count = 0;
    for (SwBytes cell; (cell = sw_table_next_cell(&usual, self->delimiter)).size > 0; last = cell)
        self->count++;
    if (self->count != 4 && self->count != 7 && (self->count != 8 || last.size != 1))
        return FALSE;
    for (guint i = 0; i < self->count; i++)
        self->all[i] = (SwImuColumn){i == 0  ? SW_IMU_TIME
                                     : i < 7 ? SW_IMU_RATE + i - 1
                                             : SW_IMU_ID};
    self->is_force_first = self->count > 4 && has_force_first(self, rows);
    for (guint i = 0; self->is_force_first && i < 6; i++)
        self->all[1 + i].role = SW_IMU_RATE + (i + 3) % 6;
    return TRUE;
}

/* A date since 1970 shows its unit, and else an IMU's usual rates do. */
static double guess_time_unit(const double *sorted, guint count)
{
    static const double units[] = {1, 1e-3, 1e-6, 1e-9};
    guint low = count / 4, high = count - 1 - low;
    double step = (sorted[high] - sorted[low]) / MAX(high - low, 1);
    gsize i = 0;
    for (gsize k = 0; k < G_N_ELEMENTS(units); k++)
        if (sw_is_likely_date(sorted[count / 2] * units[k]) && step * units[k] < LONGEST_STEP)
            return units[k];
    while (i + 1 < G_N_ELEMENTS(units) && step * units[i] > SLOWEST_STEP)
        i++;
    return units[i];
}

/* Makes one column the time, and gives one of its first values in seconds; NAN if no row reads. */
static double take_time(SwImuColumns *self, guint index, const GPtrArray *rows)
{
    SwImuColumn *time = &self->all[index];
    gboolean has_nanoseconds = index + 1 < self->count && time->unit == 1 &&
                               time[1].role == SW_IMU_TIME && time[1].unit == 1e-9;
    for (guint i = 0; i < self->count; i++)
        if (i != index && self->all[i].role == SW_IMU_TIME)
            self->all[i].role = SW_IMU_OTHER;
    double named = time->unit;
    time->unit = 0;
    g_autoptr(GArray) samples = read_rows(self, rows);
    if (samples->len == 0)
        return NAN;
    g_autofree double *times = g_new(double, samples->len);
    for (guint i = 0; i < samples->len; i++) {
        times[i] = g_array_index(samples, SwMeasurement, i).time;
        has_nanoseconds &= times[i] == floor(times[i]);
    }
    sw_sort_doubles(times, samples->len);
    if (has_nanoseconds)
        time[1].role = SW_IMU_NANOSECONDS;
    time->unit = named > 0 ? named : guess_time_unit(times, samples->len);
    return times[samples->len / 4] * time->unit;
}

/* Mandeye has the sensor's clock and the host's, and either may be that of the scans. */
static gboolean choose_time(SwImuColumns *self, const GPtrArray *rows, double first_scan)
{
    const SwImuColumns all = *self;
    double nearest = INFINITY;
    for (int rank = 2; rank >= 0; rank--) {
        for (guint i = 0; i < all.count; i++) {
            if (all.all[i].role != SW_IMU_TIME || all.all[i].rank != rank)
                continue;
            SwImuColumns tried = all;
            double distance = fabs(take_time(&tried, i, rows) - first_scan);
            if (distance + SAME_CLOCK < nearest) {
                *self = tried;
                nearest = distance;
            }
        }
    }
    return isfinite(nearest);
}

const char *sw_imu_columns_find(SwImuColumns *columns, const GPtrArray *rows, double first_scan)
{
    const char *usual = find_usual_row(rows);
    if (!usual)
        return _("it has no rows of numbers");
    *columns = (SwImuColumns){sw_table_find_delimiter(sw_bytes_of_text(usual))};
    gboolean is_known = find_heading(columns, rows)
                            ? count_roles(columns, SW_IMU_TIME, 1) == 1 &&
                                  count_roles(columns, SW_IMU_RATE, 3) == 3 &&
                                  count_roles(columns, SW_IMU_FORCE, 3) % 3 == 0
                            : assume_columns(columns, rows, sw_bytes_of_text(usual));
    if (!is_known)
        return _("its columns are not known. Give it a heading that names the time and the gyro’s "
                 "axes, such as time,gyro_x,gyro_y,gyro_z,accel_x,accel_y,accel_z");
    return choose_time(columns, rows, first_scan) ? NULL : _("its rows do not fit its heading");
}
