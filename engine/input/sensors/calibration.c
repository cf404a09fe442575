#include "input/sensors/calibration.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/limits.h"
#include "input/sensors/companions.h"

#include <math.h>

#define LARGEST_DEVIATION 1.0 /* degrees, of a unit's elevations from its model's */

typedef struct {
    const SwCalibration *nominal;
    gboolean is_known;
} Wanted;

/* Velodyne's XML has 64 entries even for fewer lasers. The rest are at zero, or for 16 lasers
 * repeat them for a block's second firing. */
static gboolean trim_to(SwCalibration *calibration, guint count)
{
    const SwLaser *lasers = calibration->lasers;
    for (guint i = count; i < calibration->count; i++)
        if (lasers[i].elevation != 0 && lasers[i].elevation != lasers[i - count].elevation)
            return FALSE;
    gboolean has_enough = calibration->count >= count;
    calibration->count = count;
    return has_enough;
}

static gboolean parse_if_fitting(SwBytes text, const Wanted *wanted, SwCalibration *found)
{
    if (!sw_calibration_parse(text, "", found, NULL) || !trim_to(found, wanted->nominal->count))
        return FALSE;
    guint level = 0;
    for (guint i = 0; i < found->count; i++) {
        double elevation = found->lasers[i].elevation;
        if (wanted->is_known &&
            fabs(elevation - wanted->nominal->lasers[i].elevation) > LARGEST_DEVIATION)
            return FALSE;
        level += elevation == 0;
    }
    return level < found->count / 2;
}

static SwCompanionMatch judge(SwBytes text, gconstpointer data)
{
    SwCalibration found;
    return parse_if_fitting(text, data, &found) ? SW_COMPANION_LIKELY : SW_COMPANION_NONE;
}

gboolean sw_calibration_adopt(SwCalibration *calibration, gboolean is_known, SwBytes text)
{
    SwCalibration found;
    if (text.size == 0 || text.size > SW_MAX_CALIBRATION_BYTES)
        return FALSE;
    text = sw_bytes_head(text, strnlen((const char *)text.data, text.size));
    if (!parse_if_fitting(text, &(Wanted){calibration, is_known}, &found))
        return FALSE;
    *calibration = found;
    return TRUE;
}

static gboolean load(SwCalibration *calibration, const char *path, const char *model,
                     GError **error)
{
    guint count = calibration->count;
    g_auto(SwFile) file = {0};
    SwBytes text;
    if (!sw_file_read_text(&file, path, SW_MAX_CALIBRATION_BYTES, &text, error) ||
        !sw_calibration_parse(text, path, calibration, error))
        return FALSE;
    guint found = calibration->count;
    return trim_to(calibration, count) ||
           sw_fail(error, SW_ERROR_ARGUMENT, path, _("describes %u lasers, and a %s has %u"), found,
                   model, count);
}

gboolean sw_calibration_find(SwCalibration *calibration, gboolean is_known, const char *model,
                             const SwSensorClues *clues, GError **error)
{
    static const char *const extensions[] = {".xml", ".yaml", ".yml", ".csv", NULL};
    if (*clues->calibration)
        return load(calibration, clues->calibration, model, error);
    g_autofree char *beside =
        sw_companion_find(clues->path, extensions, judge, &(Wanted){calibration, is_known});
    if (beside) {
        sw_note(clues->warnings, beside, _("is used as the calibration of the %s"), model);
        return load(calibration, beside, model, error);
    }
    return is_known ||
           sw_fail(
               error, SW_ERROR_UNSUPPORTED, clues->path,
               _("stream %s comes from a %s, whose beam angles are not in the recording. Put the "
                 "unit's calibration file beside it, or give it as input.calibration"),
               clues->stream, model);
}
