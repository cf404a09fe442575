#include "input/gnss/gnss.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/containers/file-names.h"
#include "input/gnss/fix-messages.h"
#include "input/gnss/fix-table.h"
#include "input/gnss/nmea.h"
#include "input/imu/oxts.h"

#define OXTS_ACCURACY_AT 23

/* The unit gives its own position, and its altitude above sea level. */
static SwGnssTrack *read_oxts(const char *folder, SwWarnings *warnings, GError **error)
{
    SwMeasurementSource *unit = sw_oxts_open(folder, warnings, error);
    if (!unit)
        return NULL;
    SwGnssTrack *track = sw_gnss_track_new(folder, SW_HEIGHTS_SEA_LEVEL);
    track->has_antenna = unit->sensor_from_device != NULL;
    if (track->has_antenna)
        track->antenna = unit->sensor_from_device->translation;
    for (double time, fields[SW_OXTS_FIELDS]; sw_oxts_read(unit, &time, fields);)
        sw_gnss_track_add(track,
                          (SwFix){time, fields[0], fields[1], fields[2], fields[OXTS_ACCURACY_AT]});
    unit->free(unit);
    return track;
}

static gboolean add_file(const SwSource *scans, const SwSourceContext *context, const char *path,
                         GPtrArray *tracks, GError **error)
{
    if (scans->lacks_stamps)
        return sw_fail(
            error, SW_ERROR_UNSUPPORTED, path,
            _("cannot be matched to scans that have no times. Name these by their times, "
              "or list them in a times.txt"));
    SwGnssTrack *track = sw_is_oxts_folder(path) ? read_oxts(path, context->warnings, error)
                         : sw_is_nmea_log(path)  ? sw_nmea_read(path, scans->first_time, error)
                                                : sw_fix_table_read(path, context->warnings, error);
    if (track)
        g_ptr_array_add(tracks, track);
    return track != NULL;
}

static gboolean is_named_for_fixes(const char *name)
{
    g_autofree char *lower = g_ascii_strdown(name, -1);
    return g_str_equal(lower, "gnss.csv") || g_str_equal(lower, "gps.csv") ||
           g_str_has_suffix(lower, ".nmea");
}

static gboolean add_files(const SwSource *scans, const SwSourceContext *context, GPtrArray *tracks,
                          GError **error)
{
    g_autoptr(GPtrArray) places = sw_source_list_places(scans, context);
    for (guint i = 0; i < places->len; i++) {
        g_autoptr(GPtrArray) names = sw_file_names_list(places->pdata[i]);
        for (guint k = 0; names && k < names->len; k++) {
            g_autofree char *path = g_build_filename(places->pdata[i], names->pdata[k], NULL);
            if (is_named_for_fixes(names->pdata[k]) &&
                !add_file(scans, context, path, tracks, error))
                return FALSE;
        }
    }
    if (!scans->folder || !g_str_has_suffix(scans->folder, "/velodyne_points/data"))
        return TRUE;
    g_autofree char *oxts = g_canonicalize_filename("../../oxts", scans->folder);
    return !sw_is_oxts_folder(oxts) || add_file(scans, context, oxts, tracks, error);
}

/* The path of a file that the user named, which may be relative to the recording; or NULL. */
static char *find_file(const SwSource *scans, const SwSourceContext *context, const char *wanted)
{
    g_autoptr(GPtrArray) places = sw_source_list_places(scans, context);
    for (guint i = 0; i <= places->len; i++) {
        g_autofree char *path =
            g_canonicalize_filename(wanted, i > 0 ? places->pdata[i - 1] : NULL);
        if (g_file_test(path, G_FILE_TEST_EXISTS))
            return g_steal_pointer(&path);
    }
    return NULL;
}

static char *join_names(const GPtrArray *tracks)
{
    GString *names = g_string_new(NULL);
    for (guint i = 0; i < tracks->len; i++)
        g_string_append_printf(names, "%s%s", i > 0 ? ", " : "",
                               ((const SwGnssTrack *)tracks->pdata[i])->name);
    return g_string_free(names, FALSE);
}

static gboolean keep_topic(GPtrArray *tracks, const SwSourceContext *context, const char *wanted,
                           GError **error)
{
    g_autofree char *names = join_names(tracks);
    for (guint i = tracks->len; i-- > 0;) {
        if (!sw_source_stream_matches(((const SwGnssTrack *)tracks->pdata[i])->name, wanted))
            g_ptr_array_remove_index(tracks, i);
    }
    if (tracks->len > 0)
        return TRUE;
    return *names ? sw_fail(error, SW_ERROR_ARGUMENT, context->path,
                            _("has no fixes on “%s”, nor is that a file; it has them on %s"),
                            wanted, names)
                  : sw_fail(error, SW_ERROR_ARGUMENT, context->path,
                            _("has no fixes, and “%s” is not a file"), wanted);
}

/* The most accurate one, of those whose times meet the scans' if there are any. */
static guint choose(const GPtrArray *tracks, const SwSource *scans)
{
    guint best = 0;
    double least = INFINITY;
    for (guint i = 0; i < tracks->len; i++) {
        const SwGnssTrack *track = tracks->pdata[i];
        const SwFix *fixes = (const SwFix *)track->fixes->data;
        if (track->fixes->len == 0)
            continue;
        gboolean meets = fixes[track->fixes->len - 1].time >= scans->first_time &&
                         fixes[0].time <= scans->first_time + scans->estimated_duration;
        double badness = meets ? sw_gnss_track_get_accuracy(track) : G_MAXDOUBLE;
        best = badness < least ? i : best;
        least = MIN(badness, least);
    }
    return best;
}

gboolean sw_gnss_read(const SwSource *scans, const SwSourceContext *context,
                      const SwGnssRequest *request, SwGnssTrack **track, GError **error)
{
    g_autoptr(GPtrArray) tracks =
        g_ptr_array_new_with_free_func((GDestroyNotify)sw_gnss_track_free);
    const char *wanted = request->stream;
    g_autofree char *file = wanted ? find_file(scans, context, wanted) : NULL;
    *track = NULL;
    if (file ? !add_file(scans, context, file, tracks, error)
             : (scans->parts && !sw_fix_messages_read(scans, request, tracks, error)) ||
                   !(wanted ? keep_topic(tracks, context, wanted, error)
                            : add_files(scans, context, tracks, error)))
        return FALSE;
    for (guint i = 0; i < tracks->len; i++)
        sw_gnss_track_tidy(tracks->pdata[i]);
    if (tracks->len == 0)
        return TRUE;

    g_autofree char *names = join_names(tracks);
    g_autoptr(SwGnssTrack) best = g_ptr_array_steal_index(tracks, choose(tracks, scans));
    if (best->fixes->len == 0) /* a sensor sends position packets with no receiver too */
        return (!wanted && !g_file_test(best->name, G_FILE_TEST_EXISTS)) ||
               sw_fail(error, SW_ERROR_UNSUPPORTED, best->name, _("holds no fix"));
    if (tracks->len > 0)
        sw_note(context->warnings, context->path, _("has several sets of fixes (%s); reading %s"),
                names, best->name);
    if (best->is_timed_by_recorder)
        sw_warn(context->warnings, best->name,
                _("its clock is not that of the scans. The two are matched by the times at which "
                  "they were recorded, which may be a tenth of a second off"));
    *track = g_steal_pointer(&best);
    return TRUE;
}
