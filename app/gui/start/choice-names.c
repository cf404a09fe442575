#include "start/choice-names.h"

#include "base/i18n.h"

/* The first that fits is taken, and a row without a key fits every setting. */
static const struct {
    const char *key, *choice, *title, *advice;
} names[] = {
    {"method", "auto", N_("Automatic"),
     N_("Scanweave’s own tracker, for any sensor and scene. Start with this")},
    {"method", "litamin", N_("LiTAMIN"),
     N_("For full scans among buildings, in any order of points")},
    {"method", "e-loam", N_("E-LOAM"), N_("For rough ground, and tunnels with paint or signs")},
    {"method", "loam-livox", N_("Loam_livox"), N_("For solid-state sensors at their full rate")},
    {"method", "agpc", N_("AGPC-SLAM"), N_("For level streets and floors; it flattens hills")},
    {"method", "rolo", N_("ROLO-SLAM"), N_("For vehicles on rough ground")},
    {"method", "given", N_("Given Poses"), N_("No tracking: your own poses, as they are")},

    {"input.gather", "auto", N_("Automatic"),
     N_("Short messages, and the sensors of a rig, are joined into scans")},
    {"input.gather", "off", N_("Off"), N_("Each message is a scan")},

    {"input.frame", "auto", N_("Automatic"),
     N_("Clouds that are in a world frame already are refused")},
    {"input.frame", "sensor", N_("Sensor"), N_("The frame is taken to move with the sensor")},

    {"input.unit", "m", N_("Metres")},
    {"input.unit", "dm", N_("Decimetres")},
    {"input.unit", "cm", N_("Centimetres")},
    {"input.unit", "mm", N_("Millimetres")},
    {"input.unit", "ft", N_("Feet")},
    {"input.unit", "in", N_("Inches")},

    {"input.point_times", "auto", N_("Automatic"),
     N_("The points’ times are used, unless the scans are deskewed already")},
    {"input.point_times", "on", N_("Always"), N_("The points’ times are used without a test")},
    {"input.point_times", "off", N_("Never"), N_("The points are taken to have no times")},

    {"input.sweep_times", "auto", N_("Automatic"),
     N_("Points without times get them from their azimuth, if that fits better")},
    {"input.sweep_times", "on", N_("Always"),
     N_("Points without times get them from their azimuth")},
    {"input.sweep_times", "off", N_("Never"), N_("Scans without times are taken as rigid")},

    {"imu.gyro_unit", "rad/s", N_("Radians a Second")},
    {"imu.gyro_unit", "deg/s", N_("Degrees a Second")},
    {"imu.accel_unit", "m/s2", N_("Metres a Second Squared")},
    {"imu.accel_unit", "g", N_("Standard Gravities")},

    {"loops.mode", "auto", N_("Automatic"),
     N_("Sure loops are accepted, and doubtful ones are left to you")},
    {"loops.mode", "review", N_("Review All"), N_("Every loop is left to you")},
    {"loops.mode", "off", N_("Off"), N_("No loops are looked for")},

    {"graph.ground", "auto", N_("Automatic"),
     N_("The path is held to the ground where that is one level plane")},
    {"graph.ground", "on", N_("Always"),
     N_("The path is held to the ground, which flattens slopes")},
    {"graph.ground", "off", N_("Never"), N_("The path is not held to the ground")},

    {"litamin.covariance", "frobenius", N_("Frobenius")},
    {"litamin.covariance", "pca", N_("PCA")},
    {"loam-livox.motion", "piecewise", N_("Piecewise")},
    {"loam-livox.motion", "linear", N_("Linear")},
    {"rolo.front_end", "split", N_("In Turn")},
    {"rolo.front_end", "joint", N_("Together")},

    {NULL, "auto", N_("Automatic")},
    {NULL, "none", N_("None")},
    {NULL, "off", N_("Off")},
    {NULL, "on", N_("On")},
};

SwChoiceName sw_choice_name(const SwSettingInfo *info, guint choice)
{
    for (gsize i = 0; i < G_N_ELEMENTS(names); i++) {
        if ((!names[i].key || g_str_equal(names[i].key, info->key)) &&
            g_str_equal(names[i].choice, info->choices[choice]))
            return (SwChoiceName){_(names[i].title), names[i].advice ? _(names[i].advice) : NULL};
    }
    return (SwChoiceName){0};
}
