#include "input/containers/file-names.h"

#include "input/clock.h"

#include <dirent.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>

#define DIGITS "0123456789"

/* The years 2000 to 2100, in seconds: the range in which a whole number is taken for a date. */
#define EARLIEST_EPOCH 9.4e8
#define LATEST_EPOCH 4.2e9
#define EPOCH_DIGITS 10
#define LONGEST_STEP 1000.0          /* seconds */
#define SHORTEST_NANOSECOND_STEP 5e6 /* no counter steps this far */

/* A number as digits, since a name in nanoseconds is too long for a double. */
typedef struct {
    const char *whole, *fraction; /* `whole` has no leading zeros */
    gsize whole_length, fraction_length;
} Number;

/* Consumes `text` through its next number. */
static gboolean next_number(const char **text, Number *number)
{
    const char *at = *text + strcspn(*text, DIGITS);
    if (!*at)
        return FALSE;
    number->whole = at + strspn(at, "0");
    number->whole_length = strspn(number->whole, DIGITS);
    at = number->whole + number->whole_length;
    /* Seconds and their fraction are also written 1700000000_250000000. */
    gboolean has_fraction =
        (*at == '.' || *at == ',' ||
         (number->whole_length == EPOCH_DIGITS && (*at == '_' || *at == '-'))) &&
        g_ascii_isdigit(at[1]);
    number->fraction = at + has_fraction;
    number->fraction_length = strspn(number->fraction, DIGITS);
    *text = number->fraction + number->fraction_length;
    return TRUE;
}

static double digits_to_double(const char *digits, gsize length)
{
    char copy[32];
    g_strlcpy(copy, digits, MIN(length + 1, sizeof copy));
    return g_ascii_strtod(copy, NULL);
}

static double get_fraction(Number number)
{
    gsize length = MIN(number.fraction_length, 18);
    return digits_to_double(number.fraction, length) / pow(10, (double)length);
}

static int compare_numbers(Number a, Number b)
{
    if (a.whole_length != b.whole_length)
        return a.whole_length < b.whole_length ? -1 : 1;
    int order = memcmp(a.whole, b.whole, a.whole_length);
    for (gsize i = 0; order == 0 && i < MAX(a.fraction_length, b.fraction_length); i++)
        order = (i < a.fraction_length ? a.fraction[i] : '0') -
                (i < b.fraction_length ? b.fraction[i] : '0');
    return order;
}

int sw_file_names_compare(const char *a, const char *b)
{
    for (;;) {
        Number in_a, in_b;
        gboolean a_has_more = next_number(&a, &in_a), b_has_more = next_number(&b, &in_b);
        if (!a_has_more || !b_has_more)
            return a_has_more - b_has_more;
        int order = compare_numbers(in_a, in_b);
        if (order != 0)
            return order;
    }
}

static int compare_names(const void *a, const void *b)
{
    const char *first = *(const char *const *)a, *second = *(const char *const *)b;
    int order = sw_file_names_compare(first, second);
    return order != 0 ? order : strcmp(first, second);
}

static gboolean is_folder(DIR *directory, const struct dirent *entry)
{
    struct stat status;
    return entry->d_type == DT_DIR ||
           (entry->d_type != DT_REG && fstatat(dirfd(directory), entry->d_name, &status, 0) == 0 &&
            S_ISDIR(status.st_mode));
}

static GPtrArray *list(const char *folder, gboolean folders)
{
    DIR *directory = opendir(folder);
    if (!directory)
        return NULL;
    GPtrArray *names = g_ptr_array_new_with_free_func(g_free);
    for (const struct dirent *entry; (entry = readdir(directory));)
        if (entry->d_name[0] != '.' && is_folder(directory, entry) == folders)
            g_ptr_array_add(names, g_strdup(entry->d_name));
    closedir(directory);
    g_ptr_array_sort(names, compare_names);
    return names;
}

GPtrArray *sw_file_names_list(const char *folder)
{
    return list(folder, FALSE);
}

GPtrArray *sw_folder_names_list(const char *folder)
{
    return list(folder, TRUE);
}

gboolean sw_is_bag_folder(const char *folder)
{
    g_autofree char *metadata = g_build_filename(folder, "metadata.yaml", NULL);
    return g_file_test(metadata, G_FILE_TEST_IS_REGULAR);
}

gsize sw_names_count_shared(const char *a, const char *b)
{
    gsize shared = 0;
    while (a[shared] && a[shared] == b[shared])
        shared++;
    return shared;
}

static double number_to_double(Number number)
{
    return digits_to_double(number.whole, number.whole_length) + get_fraction(number);
}

/* The number most like a time: the last, unless an earlier one is as long as a date. */
static gboolean find_number(const char *name, Number *found)
{
    gboolean is_found = FALSE;
    for (Number number; next_number(&name, &number); is_found = TRUE)
        if (!is_found || found->whole_length < EPOCH_DIGITS || number.whole_length >= EPOCH_DIGITS)
            *found = number;
    return is_found;
}

double sw_file_name_to_number(const char *name)
{
    Number number;
    return find_number(name, &number) ? number_to_double(number) : NAN;
}

/* A date that starts at `at`. Each part may be followed by one character that is no digit. */
static double parse_date(const char *at)
{
    int parts[6];
    for (gsize i = 0; i < G_N_ELEMENTS(parts); i++) {
        gsize length = i == 0 ? 4 : 2;
        if (strspn(at, DIGITS) < length)
            return NAN;
        parts[i] = (int)digits_to_double(at, length);
        at += length;
        at += *at && !g_ascii_isdigit(*at);
    }
    if (parts[0] < 1990 || parts[0] > 2100)
        return NAN;
    g_autoptr(GDateTime) date =
        g_date_time_new_utc(parts[0], parts[1], parts[2], parts[3], parts[4], parts[5]);
    Number rest = {.fraction = at, .fraction_length = strspn(at, DIGITS)};
    return date ? (double)g_date_time_to_unix(date) + get_fraction(rest) : NAN;
}

double sw_date_to_time(const char *text)
{
    double time = NAN;
    while (isnan(time) && *(text += strcspn(text, DIGITS))) {
        time = parse_date(text);
        text += strspn(text, DIGITS);
    }
    return time;
}

gboolean sw_is_likely_date(double seconds)
{
    return seconds > EARLIEST_EPOCH && seconds < LATEST_EPOCH;
}

/* How many of the names' units make a second, or 0 if they are counters. */
static double guess_resolution(const double *numbers, guint count, gboolean may_be_seconds)
{
    static const double resolutions[] = {1, 1e3, 1e6, 1e9};
    double step = sw_median_step(numbers, count);
    for (gsize i = 0; i < G_N_ELEMENTS(resolutions); i++) {
        if (sw_is_likely_date(numbers[0] / resolutions[i]) && step / resolutions[i] < LONGEST_STEP)
            return resolutions[i];
    }
    if (step >= SHORTEST_NANOSECOND_STEP)
        return 1e9;
    return may_be_seconds ? 1 : 0;
}

gboolean sw_times_to_seconds(double *times, guint count, gboolean may_be_seconds)
{
    double resolution = guess_resolution(times, count, may_be_seconds);
    for (guint i = 0; resolution > 0 && i < count; i++)
        times[i] /= resolution;
    return resolution > 0;
}

static gboolean dates_to_times(const GPtrArray *names, double *times)
{
    for (guint i = 0; i < names->len; i++) {
        times[i] = sw_date_to_time(names->pdata[i]);
        if (isnan(times[i]))
            return FALSE;
    }
    /* A date shared by all files, with a counter after it, steps too finely or not at all. */
    return names->len == 1 || sw_median_step(times, names->len) > 0.011;
}

gboolean sw_file_names_to_times(const GPtrArray *names, double *times)
{
    if (dates_to_times(names, times))
        return TRUE;
    gboolean has_fractions = FALSE;
    for (guint i = 0; i < names->len; i++) {
        Number number;
        if (!find_number(names->pdata[i], &number))
            return FALSE;
        times[i] = number_to_double(number);
        has_fractions |= number.fraction_length > 0;
    }
    return sw_times_to_seconds(times, names->len, has_fractions);
}
