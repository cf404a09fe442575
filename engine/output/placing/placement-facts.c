#include "output/placing/placement-facts.h"

#include "base/i18n.h"
#include "output/placing/control-points.h"

/* Deviations beyond which the fixes do not settle a thing. */
#define OPEN_TILT (0.5 * SW_DEGREE)
#define OPEN_HEADING (3 * SW_DEGREE)
#define OPEN_ANTENNA 0.2 /* metres */

#define MANY_REFUSED 0.2
#define WIDE_SCATTER 3

typedef struct {
    const char *name, *text;
} Words;

static Words find_heights(const SwMap *map)
{
    static const Words of_fixes[] = {
        [SW_HEIGHTS_NONE] = {"local", N_("Local")},
        [SW_HEIGHTS_ELLIPSOIDAL] = {"ellipsoidal", N_("Ellipsoidal (WGS 84), not above sea level")},
        [SW_HEIGHTS_SEA_LEVEL] = {"sea-level", N_("Above sea level, as the receiver gave them")},
        [SW_HEIGHTS_OF_SYSTEM] = {"system", N_("Those of the coordinate system")},
    };
    if (sw_control_points_count_fitted(map->control_points, map->n_control_points) > 0)
        return (Words){"control-points", N_("Those of the control points")};
    return of_fixes[map->gnss ? map->gnss->heights : SW_HEIGHTS_NONE];
}

const char *sw_map_name_heights(const SwMap *map)
{
    return find_heights(map).name;
}

const char *sw_map_describe_heights(const SwMap *map)
{
    return _(find_heights(map).text);
}

static const Words antenna_origins[] = {
    [SW_ANTENNA_ESTIMATED] = {"estimated", N_("estimated")},
    [SW_ANTENNA_RECORDED] = {"recording", N_("from the recording")},
    [SW_ANTENNA_GIVEN] = {"given", N_("as given")},
};

const char *sw_gnss_name_antenna_origin(const SwMap *map)
{
    return antenna_origins[map->georeference.antenna_origin].name;
}

static gboolean is_tilt_open(const SwMap *map)
{
    return map->gnss->firmness.tilt > OPEN_TILT;
}

static Words find_tilt_origin(const SwMap *map)
{
    static const Words origins[] = {
        [SW_UP_ASSUMED] = {"assumed", N_("As the sensor stood at first")},
        [SW_UP_OF_GROUND] = {"ground", N_("From the ground")},
        [SW_UP_OF_GRAVITY] = {"gravity", N_("From gravity")},
    };
    return is_tilt_open(map) ? origins[map->georeference.up_origin]
                             : (Words){"fixes", N_("From the fixes")};
}

const char *sw_gnss_name_tilt_origin(const SwMap *map)
{
    return find_tilt_origin(map).name;
}

static void add_fact(GPtrArray *facts, const char *label, char *value)
{
    g_ptr_array_add(facts, g_strdup(label));
    g_ptr_array_add(facts, value);
}

/* Adding 0 takes the sign off a zero. */
static double round_to_centimetres(double metres)
{
    return round(100 * metres) / 100 + 0.0;
}

GStrv sw_gnss_facts(const SwMap *map)
{
    GPtrArray *facts = g_ptr_array_new();
    const SwGnssFit *fit = map->gnss;
    if (fit) {
        guint refused = sw_gnss_fit_count_refused(fit);
        add_fact(facts, _("Fixes"),
                 g_strdup_printf(_("%u used, %u refused"), fit->fixes->len - refused, refused));
        add_fact(facts, _("Their residual"),
                 g_strdup_printf(_("%.3f m RMS, where they state %.3f m in plan"),
                                 sw_gnss_fit_get_rms(fit), fit->accuracy));
        add_fact(facts, _("Antenna"),
                 g_strdup_printf(_("%.2f, %.2f, %.2f m (%s)"), round_to_centimetres(fit->antenna.x),
                                 round_to_centimetres(fit->antenna.y),
                                 round_to_centimetres(fit->antenna.z),
                                 _(antenna_origins[map->georeference.antenna_origin].text)));
        add_fact(facts, _("Tilt"), g_strdup(_(find_tilt_origin(map).text)));
    }
    g_ptr_array_add(facts, NULL);
    return (GStrv)g_ptr_array_free(facts, FALSE);
}

static const char *explain_tilt(SwUpOrigin origin)
{
    if (origin == SW_UP_OF_GRAVITY)
        return _("The path is too short or too straight for these fixes to show the map’s tilt. It "
                 "is taken from gravity.");
    if (origin == SW_UP_OF_GROUND)
        return _("The path is too short or too straight for these fixes to show the map’s tilt. It "
                 "is taken from the ground, which is assumed to be level.");
    return _("The path is too short or too straight for these fixes to show the map’s tilt, and no "
             "ground was found. Level the map by three points, and place it again.");
}

/* Control points overrule what the fixes say of the map as a whole. */
static void add_open_questions(const SwMap *map, GPtrArray *doubts)
{
    const SwGnssFit *fit = map->gnss;
    guint n_fitted = sw_control_points_count_fitted(map->control_points, map->n_control_points);
    if (n_fitted < 3 && is_tilt_open(map))
        g_ptr_array_add(doubts, g_strdup(explain_tilt(map->georeference.up_origin)));
    if (n_fitted < 2 && fit->firmness.heading > OPEN_HEADING)
        g_ptr_array_add(doubts,
                        g_strdup_printf(_("The path is too short for these fixes to show the map’s "
                                          "heading, which may be off by %.0f° or more."),
                                        fit->firmness.heading / SW_DEGREE));
    if (n_fitted > 0)
        return;
    if (fit->firmness.antenna > fmax(OPEN_ANTENNA, fit->accuracy))
        g_ptr_array_add(
            doubts, g_strdup(_("The motion does not show where the antenna sits, so the map may "
                               "be off by its distance from the sensor. Give its offset.")));
    if (fit->heights == SW_HEIGHTS_NONE)
        g_ptr_array_add(doubts, g_strdup(_("The fixes have no heights, so the map’s count from the "
                                           "start of its path.")));
}

void sw_gnss_add_doubts(const SwMap *map, GPtrArray *doubts)
{
    const SwGnssFit *fit = map->gnss;
    if (!fit)
        return;
    double refused = (double)sw_gnss_fit_count_refused(fit) / fit->fixes->len;
    if (fit->scatter > WIDE_SCATTER)
        g_ptr_array_add(doubts,
                        g_strdup_printf(_("The fixes miss the path by %.0f times what they state. "
                                          "Check their clock, the antenna’s offset and the map."),
                                        fit->scatter));
    if (refused > MANY_REFUSED)
        g_ptr_array_add(doubts,
                        g_strdup_printf(_("%.0f%% of the fixes disagree with the map, and were "
                                          "refused. Where they are right, the map is wrong."),
                                        100 * refused));
    add_open_questions(map, doubts);
}

void sw_placement_add_doubts(const SwMap *map, GPtrArray *doubts)
{
    char *doubt = sw_control_points_doubt(map->control_points, map->n_control_points, map);
    sw_gnss_add_doubts(map, doubts);
    if (doubt)
        g_ptr_array_add(doubts, doubt);
}
