#include "input/containers/kitti.h"

#include <math.h>

#define SAMPLES 200
#define STRAYS 4 /* of these, that may break a rule */

static double get_elevation(const SwCloud *cloud, guint i)
{
    return atan2f(cloud->z[i], hypotf(cloud->x[i], cloud->y[i])) / SW_DEGREE;
}

/* Its HDL-64E's points come beam by beam, from 2 degrees down to -24, with reflectances in
 * hundredths. A copy that is cut down to the camera's view ends at about -15 degrees. */
static gboolean has_kittis_points(const SwCloud *cloud)
{
    if (cloud->count < SAMPLES)
        return FALSE;
    double top = get_elevation(cloud, 0), last = top;
    int strays = 0;
    for (guint sample = 1; sample < SAMPLES; sample++) {
        guint i = (guint)((guint64)sample * (cloud->count - 1) / (SAMPLES - 1));
        double elevation = get_elevation(cloud, i), hundredths = 100 * cloud->intensity[i];
        strays += elevation > last + 3 || hundredths > 100.01 ||
                  fabs(hundredths - round(hundredths)) > 0.01;
        last = elevation;
    }
    return strays <= STRAYS && top > 1 && top < 7 && last > -26 && last < -13;
}

gboolean sw_is_kitti(const char *folder, const SwCloud *cloud)
{
    return (g_str_has_suffix(folder, "/velodyne") ||
            g_str_has_suffix(folder, "/velodyne_points/data")) &&
           has_kittis_points(cloud);
}
