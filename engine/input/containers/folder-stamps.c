#include "input/containers/folder-stamps.h"

#include "base/i18n.h"
#include "input/clock.h"
#include "input/containers/file-names.h"
#include "input/parsing/file.h"
#include "input/parsing/text.h"

#include <math.h>

#define DEFAULT_RATE 10.0

static const char *const list_names[] = {"times.txt", "timestamps.txt", "../times.txt",
                                         "../timestamps.txt"};

/* A date, or the last column, since an index may come first. NAN for a title. */
static double parse_time(SwBytes line)
{
    double time = NAN;
    if (sw_bytes_start_with(line, "#"))
        return NAN;
    if (memchr(line.data, ':', line.size)) {
        g_autofree char *text = g_strndup((const char *)line.data, line.size);
        return sw_date_to_time(text);
    }
    while (line.size > 0)
        if (!sw_text_to_number(sw_text_next_word(&line), &time))
            return NAN;
    return time;
}

static GArray *read_list(const char *path, GError **error)
{
    g_auto(SwFile) file = {0};
    SwBytes text, line;
    if (!sw_file_read_text(&file, path, SW_MAX_LOADED_BYTES, &text, error))
        return NULL;
    GArray *list = g_array_new(FALSE, FALSE, sizeof(double));
    while (sw_text_next_line(&text, &line)) {
        double time = parse_time(line);
        if (isfinite(time))
            g_array_append_val(list, time);
    }
    return list;
}

/* Where scans were taken out of a sequence, the others' names still say which line is theirs. */
static gboolean assign_lines(const GArray *list, const GPtrArray *names, double *times)
{
    for (guint i = 0; i < names->len; i++) {
        double line = list->len == names->len ? i : sw_file_name_to_number(names->pdata[i]);
        if (!(line < list->len))
            return FALSE;
        times[i] = g_array_index(list, double, (guint)line);
    }
    sw_times_to_seconds(times, names->len, TRUE);
    return TRUE;
}

static gboolean are_rising(const double *times, guint count)
{
    for (guint i = 1; i < count; i++)
        if (!(times[i] > times[i - 1]))
            return FALSE;
    return TRUE;
}

static gboolean take_list(const char *path, const GPtrArray *names, double *times,
                          SwWarnings *warnings)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GArray) list = read_list(path, &error);
    if (!list)
        sw_warn_of_error(warnings, error);
    else if (!assign_lines(list, names, times))
        sw_warn(warnings, path, _("is ignored, because it has %u times for %u scans"), list->len,
                names->len);
    else if (!are_rising(times, names->len))
        sw_warn(warnings, path, _("is ignored, because its times do not rise"));
    else
        return TRUE;
    return FALSE;
}

static gboolean find_list(const char *folder, const GPtrArray *names, double *times,
                          SwWarnings *warnings)
{
    for (gsize i = 0; i < G_N_ELEMENTS(list_names); i++) {
        g_autofree char *path = g_canonicalize_filename(list_names[i], folder);
        if (g_file_test(path, G_FILE_TEST_EXISTS))
            return take_list(path, names, times, warnings);
    }
    return FALSE;
}

double *sw_folder_stamps_find(const char *folder, const GPtrArray *names, SwPointClock *clock,
                              SwWarnings *warnings)
{
    double *times = g_new0(double, names->len);
    clock->real_stamps = (sw_file_names_to_times(names, times) && are_rising(times, names->len)) ||
                         (folder && find_list(folder, names, times, warnings));
    for (guint i = 0; !clock->real_stamps && i < names->len; i++)
        times[i] = i / DEFAULT_RATE;
    clock->period = names->len > 1 ? sw_median_step(times, names->len) : 1 / DEFAULT_RATE;
    return times;
}
