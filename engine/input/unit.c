#include "input/unit.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/extent.h"

#include <math.h>

#define MOST_SCANS 8 /* looked through for one with enough points */

/* Metres. No scene is larger than this share of the maximum range, or of its default. */
#define LARGEST_SHARE 0.75
#define USUAL_RANGE 200.0
#define USUAL_SCENE 8.0

static const struct {
    const char *name;
    double metres;
} units[] = {
    [SW_LENGTH_AUTO] = {"auto", 1},        [SW_LENGTH_METRE] = {"m", 1},
    [SW_LENGTH_DECIMETRE] = {"dm", 0.1},   [SW_LENGTH_CENTIMETRE] = {"cm", 0.01},
    [SW_LENGTH_MILLIMETRE] = {"mm", 1e-3}, [SW_LENGTH_FOOT] = {"ft", 0.3048},
    [SW_LENGTH_INCH] = {"in", 0.0254},
};

static double measure_first_scene(SwLookAhead *ahead)
{
    const SwScan *scan;
    for (guint i = 0; i < MOST_SCANS && (scan = sw_look_ahead_peek(ahead, i)); i++)
        if (scan->cloud.count >= SW_EXTENT_SAMPLES)
            return sw_cloud_measure_extent(&scan->cloud).radius;
    return 0;
}

gboolean sw_unit_find(SwLookAhead *ahead, const SwSettings *settings, const char *path,
                      SwWarnings *warnings, double *metres, GError **error)
{
    *metres = units[settings->unit].metres;
    double size = settings->unit == SW_LENGTH_AUTO ? measure_first_scene(ahead) : 0;
    double largest = LARGEST_SHARE * MAX(settings->max_range, USUAL_RANGE);
    /* A cloud by itself may well be a whole survey. */
    if (size <= largest || !sw_look_ahead_peek(ahead, 1))
        return TRUE;

    double in_centimetres = size * units[SW_LENGTH_CENTIMETRE].metres;
    double in_millimetres = size * units[SW_LENGTH_MILLIMETRE].metres;
    if (in_centimetres > largest && in_millimetres <= largest) {
        *metres = units[SW_LENGTH_MILLIMETRE].metres;
        sw_note(warnings, path,
                _("is read in millimetres, the only unit that gives the scene a likely size "
                  "(%.0f m); input.unit sets another"),
                in_millimetres);
        return TRUE;
    }
    gboolean suits_centimetres =
        fabs(log(in_centimetres / USUAL_SCENE)) < fabs(log(in_millimetres / USUAL_SCENE));
    return sw_fail(error, SW_ERROR_UNSUPPORTED, path,
                   _("does not seem to be in metres: the scene has a radius of %.0f, which is "
                     "%.3g m in centimetres and %.3g m in millimetres. Give the unit with the "
                     "setting input.unit, such as input.unit=%s"),
                   size, in_centimetres, in_millimetres,
                   units[suits_centimetres ? SW_LENGTH_CENTIMETRE : SW_LENGTH_MILLIMETRE].name);
}

void sw_cloud_scale(SwCloud *cloud, double factor)
{
    float *const axes[] = {cloud->x, cloud->y, cloud->z};
    for (int axis = 0; axis < 3; axis++)
        for (guint i = 0; i < cloud->count; i++)
            axes[axis][i] = (float)(axes[axis][i] * factor);
}
