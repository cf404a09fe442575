/* NMEA 0183: the sentences GGA, RMC and GST, of any talker. */
#pragma once

#include "input/gnss/track.h"
#include "input/parsing/bytes.h"

#define SW_DAY 86400.0 /* seconds */

/* All that the sentences of one instant say. */
typedef struct {
    SwFix fix;      /* its time counts from midnight, UTC */
    double date;    /* that midnight in seconds since 1970, or 0 */
    double arrival; /* as it was given with the first of the sentences */
    gboolean has_position, is_void, is_from_gga, has_own_deviations;
    gboolean lacks_geoid; /* so that its height is above sea level */
} SwNmeaEpoch;

/* Adds the first sentence in `text` to the last of `epochs`, or to a new one. FALSE if there is no
 * sentence, or its checksum is wrong. */
gboolean sw_nmea_add(GArray *epochs, SwBytes text, double arrival);

/* Of the epochs that have a position, with their times as they are. */
SwGnssTrack *sw_nmea_make_track(const char *name, const GArray *epochs);

/* Reads a log. `first_scan` says which day a time of day is of, where the log has no dates. */
SwGnssTrack *sw_nmea_read(const char *path, double first_scan, GError **error);

/* Whether any of a file's first lines is a sentence. */
gboolean sw_is_nmea_log(const char *path);
