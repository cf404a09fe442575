/* What holds a map to the Earth, beside its coordinate system and its control points.
 *
 * The numbers of every enumeration here are stored in project files. */
#pragma once

#include "base/projection.h"
#include "graph/anchors.h"
#include "input/gnss/track.h"

typedef enum {
    SW_ANTENNA_ESTIMATED = 0,
    SW_ANTENNA_RECORDED = 1,
    SW_ANTENNA_GIVEN = 2,
} SwAntennaOrigin;

typedef enum {
    SW_UP_ASSUMED = 0,
    SW_UP_OF_GROUND = 1,
    SW_UP_OF_GRAVITY = 2,
} SwUpOrigin;

/* What a person asked for. A plain value; zero-filled asks for nothing. */
typedef struct {
    SwProjection projection;
    gboolean bends; /* the control points shape the map */

    int track; /* the id of the stored fixes that place and shape it, or 0 */
    SwAntennaOrigin antenna_origin;
    SwUpOrigin up_origin;
    SwVec3 antenna; /* in the sensor's frame */
    SwVec3 up;      /* in the map, for where the fixes leave its tilt open */
} SwGeoreference;

/* A fix against the map. */
typedef struct {
    double time;
    int keyframe;
    gboolean is_refused;
    SwVec3 in_keyframe; /* where it says that the antenna was */
    SwVec3 residual;    /* along the world's axes: the antenna by the map, less that */
} SwPlacedFix;

/* What came of the fixes in the last solution. It never changes once a draft holds it. */
typedef struct {
    char *name; /* of their file or topic */
    SwHeights heights;
    GArray *fixes; /* SwPlacedFix: those that fall on the path */
    SwVec3 antenna;
    double accuracy; /* that they state: the median horizontal deviation */
    double scatter;  /* how many times worse they are */
    SwFirmness firmness;
} SwGnssFit;

SwGnssFit *sw_gnss_fit_new(void);

/* Both take NULL. */
SwGnssFit *sw_gnss_fit_ref(SwGnssFit *fit);
void sw_gnss_fit_unref(SwGnssFit *fit);

guint sw_gnss_fit_count_refused(const SwGnssFit *fit);

/* Of the residuals of the fixes that are used. */
double sw_gnss_fit_get_rms(const SwGnssFit *fit);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwGnssFit, sw_gnss_fit_unref)
