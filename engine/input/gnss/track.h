/* What a GNSS receiver recorded. See docs/formats.md. */
#pragma once

#include "base/vec3.h"

#include <gio/gio.h>

/* What heights are counted from. These numbers are stored in project files. */
typedef enum {
    SW_HEIGHTS_NONE = 0,
    SW_HEIGHTS_ELLIPSOIDAL = 1, /* WGS 84 */
    SW_HEIGHTS_SEA_LEVEL = 2,   /* by whatever geoid the receiver holds */
    SW_HEIGHTS_OF_SYSTEM = 3,   /* converted to a coordinate system's; never a track's */
} SwHeights;

/* Made of doubles alone. */
typedef struct {
    double time;                /* on the scans' timeline */
    double latitude, longitude; /* degrees, WGS 84 */
    double height;              /* metres */
    double horizontal,
        vertical; /* the stated deviations, in metres; `vertical` is 0 for no height */
} SwFix;

/* Assumed of a fix that states no accuracy, in metres; and of its height, as a multiple of that. */
#define SW_PLAIN_FIX_DEVIATION 2.5
#define SW_VERTICAL_DILUTION 2

typedef struct {
    char *name;    /* of its file or topic */
    GArray *fixes; /* SwFix, in rising time once the track is tidy */
    SwHeights heights;
    gboolean is_timed_by_recorder; /* for its clock is not that of the scans */
    gboolean has_antenna;
    SwVec3 antenna;      /* in the frame of the points */
    GPtrArray *warnings; /* SwWarning, from reading it */
} SwGnssTrack;

/* Which to read. */
typedef struct {
    const char *stream; /* a file or a topic; NULL for the best that is found */
    void (*progress)(double share, gpointer data); /* or NULL */
    gpointer progress_data;
    GCancellable *cancellable;
} SwGnssRequest;

SwGnssTrack *sw_gnss_track_new(const char *name, SwHeights heights);
void sw_gnss_track_free(SwGnssTrack *track);

/* Leaves out what is no position. A deviation that is not positive counts as not stated, and a
 * height may be NAN. */
void sw_gnss_track_add(SwGnssTrack *track, SwFix fix);

/* Sorts the fixes, and keeps ten a second at most. */
void sw_gnss_track_tidy(SwGnssTrack *track);

/* The median of the stated horizontal deviations; infinite if there is no fix. */
double sw_gnss_track_get_accuracy(const SwGnssTrack *track);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwGnssTrack, sw_gnss_track_free)
