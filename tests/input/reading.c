#include "reading.h"

#include <dlfcn.h>
#include <glib/gstdio.h>
#include <math.h>
#include <sys/resource.h>

Reading *reading_new(const char *path, const SwSettings *settings)
{
    g_autoptr(GError) error = NULL;
    SwSettings defaults = sw_settings_default();
    Reading *self = g_new0(Reading, 1);
    self->recording = sw_recording_open(path, settings ? settings : &defaults, &error);
    g_assert_no_error(error);
    self->info = sw_recording_get_info(self->recording);

    g_auto(SwScan) scan = {0};
    double progress = 0;
    while (sw_recording_read(self->recording, &scan, &error)) {
        if (self->count > 0) {
            g_assert_cmpfloat(scan.time, >, self->scans[self->count - 1].time);
            g_assert_cmpint(scan.index, ==, self->scans[self->count - 1].index + 1);
        }
        g_assert_cmpfloat(sw_recording_get_progress(self->recording), >=, progress);
        progress = sw_recording_get_progress(self->recording);
        self->scans = g_renew(SwScan, self->scans, self->count + 1);
        SwScan *copy = &self->scans[self->count++];
        *copy = scan;
        copy->cloud = (SwCloud){0};
        scan.measurements = NULL;
        for (guint i = 0; i < scan.cloud.count; i++)
            sw_cloud_append(&copy->cloud, sw_cloud_get(&scan.cloud, i));
    }
    g_assert_no_error(error);
    g_assert_cmpfloat(sw_recording_get_progress(self->recording), ==, 1);

    self->warnings = g_string_new(NULL);
    for (SwWarning *warning; (warning = sw_recording_pop_warning(self->recording)); g_free(warning))
        g_string_append_printf(self->warnings, "%s\n", warning->text);
    return self;
}

void reading_free(Reading *reading)
{
    for (guint i = 0; i < reading->count; i++)
        sw_scan_clear(&reading->scans[i]);
    g_free(reading->scans);
    g_string_free(reading->warnings, TRUE);
    sw_recording_free(reading->recording);
    g_free(reading);
}

void assert_same_scans(const Reading *actual, const Reading *expected, double seconds)
{
    g_assert_cmpuint(expected->count, >, 0);
    g_assert_cmpuint(actual->count, ==, expected->count);
    for (guint i = 0; i < actual->count; i++) {
        const SwScan *a = &actual->scans[i], *b = &expected->scans[i];
        gsize size = a->cloud.count * sizeof(float);
        double late = (a->time - actual->scans[0].time) - (b->time - expected->scans[0].time);
        g_assert_cmpuint(a->cloud.count, ==, b->cloud.count);
        g_assert_cmpint(a->has_point_times, ==, b->has_point_times);
        g_assert_cmpmem(a->cloud.x, size, b->cloud.x, size);
        g_assert_cmpmem(a->cloud.y, size, b->cloud.y, size);
        g_assert_cmpmem(a->cloud.z, size, b->cloud.z, size);
        g_assert_cmpmem(a->cloud.intensity, size, b->cloud.intensity, size);
        for (guint k = 0; k < a->cloud.count; k++)
            g_assert_cmpfloat_with_epsilon(late + a->cloud.time[k], b->cloud.time[k], seconds);
    }
}

void assert_contains(const char *text, const char *part)
{
    if (!strstr(text, part))
        g_error("“%s” does not contain “%s”", text, part);
}

void assert_refused(const char *path, const SwSettings *settings, SwErrorCode code,
                    const char *cause)
{
    g_autoptr(GError) error = NULL;
    SwSettings defaults = sw_settings_default();
    g_assert_null(sw_recording_open(path, settings ? settings : &defaults, &error));
    g_assert_error(error, SW_ERROR, (int)code);
    assert_contains(error->message, path);
    assert_contains(error->message, cause);
}

static void damage(GString *content, SwRandom *random)
{
    for (int i = 0; i < 4; i++) {
        /* Headers are short and matter most, so early bytes are hit more often. */
        gsize place = (gsize)(pow(sw_random_uniform(random, 0, 1), 3) * (double)content->len);
        gboolean is_digit = sw_random_uniform(random, 0, 1) < 0.5;
        content->str[place] = (char)(is_digit ? (int)sw_random_uniform(random, '0', '9' + 1)
                                              : (int)sw_random_uniform(random, 0, 256));
    }
    if (sw_random_uniform(random, 0, 1) < 0.3)
        g_string_truncate(content, (gsize)sw_random_uniform(random, 0, (double)content->len));
}

void assert_survives_damage(const char *name, const GString *content)
{
    SwSettings settings = sw_settings_default();
    SwRandom random = {1};
    g_auto(SwScan) scan = {0};
    for (int round = 0; round < (g_test_thorough() ? 20000 : 200); round++) {
        g_autoptr(GError) error = NULL;
        g_autoptr(GString) copy = g_string_new_len(content->str, (gssize)content->len);
        damage(copy, &random);
        g_autofree char *path = write_file(name, copy);
        g_autoptr(SwRecording) recording = sw_recording_open(path, &settings, &error);
        g_assert_true(!recording == (error != NULL));
        for (double last = -INFINITY; recording && sw_recording_read(recording, &scan, &error);) {
            const SwCloud *cloud = &scan.cloud;
            g_assert_cmpfloat(scan.time, >, last);
            last = scan.time;
            for (guint i = 0; i < cloud->count; i++)
                g_assert_true(isfinite(cloud->x[i] + cloud->y[i] + cloud->z[i] +
                                       cloud->intensity[i] + cloud->time[i]));
        }
        if (error)
            assert_contains(error->message, path);
    }
}

char *write_file(const char *name, const GString *content)
{
    char *path = sw_test_path(name);
    g_autofree char *folder = g_path_get_dirname(path);
    g_assert_no_errno(g_mkdir_with_parents(folder, 0700));
    g_unlink(path); /* GLib 2.74 does not truncate a file that it writes in place */
    g_assert_true(g_file_set_contents_full(path, content->str, (gssize)content->len,
                                           G_FILE_SET_CONTENTS_NONE, 0600, NULL));
    return path;
}

void append_uint(GString *to, guint64 value, gsize size, gboolean big_endian)
{
    for (gsize i = 0; i < size; i++)
        g_string_append_c(to, (char)(value >> 8 * (big_endian ? size - 1 - i : i)));
}

GString *append_all(GString *to, const GString *content)
{
    return g_string_append_len(to, content->str, (gssize)content->len);
}

static gboolean is_sanitized(void)
{
    return dlsym(RTLD_DEFAULT, "__asan_init") != NULL;
}

/* The sanitizers reserve terabytes, and so cannot run under a cap. */
void run_in_little_memory(void (*test)(void))
{
    struct rlimit old, capped;
    g_assert_no_errno(getrlimit(RLIMIT_DATA, &old));
    capped = old;
    if (!is_sanitized())
        capped.rlim_cur = MIN(MEMORY_CAP, old.rlim_cur);
    g_assert_no_errno(setrlimit(RLIMIT_DATA, &capped));
    g_autofree void *too_much = g_try_malloc(is_sanitized() ? 0 : MEMORY_CAP);
    g_assert_null(too_much);
    test();
    g_assert_no_errno(setrlimit(RLIMIT_DATA, &old));
}
