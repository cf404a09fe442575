/* What a kind of recording implements. Private to engine/input. */
#pragma once

#include "base/settings.h"
#include "input/containers/channels.h"
#include "input/measurements/measurement-source.h"
#include "input/scan.h"
#include "input/warnings.h"

/* What the recording lends to its source, for as long as that lives. */
typedef struct {
    const char *path;
    const char *stream;      /* the one asked for, or "" */
    const char *calibration; /* the file that the user gave, or "" */
    const SwSettings *settings;
    SwWarnings *warnings;
    GPtrArray *streams;     /* the source adds the name of each, allocated */
    GChecksum *fingerprint; /* and feeds this with what identifies the content */
} SwSourceContext;

typedef struct SwSource SwSource;

/* The first member of each implementation. */
struct SwSource {
    /* Fills an emptied scan, all but its index. FALSE at the end or on a failure. */
    gboolean (*read)(SwSource *source, SwScan *scan, GError **error);
    /* Optional: passes the scans stamped before `time` without decoding them, and says how many. */
    gint64 (*skip)(SwSource *source, double time);
    void (*free)(SwSource *source);

    const char *format, *sensor, *stream;
    const char *frame; /* of a bag's clouds; else NULL */
    gboolean takes_calibration;
    gboolean has_packets; /* so that its points are in the sensor's frame for certain */
    guint sensors;        /* of a rig, whose messages take turns; 0 counts as 1 */
    gboolean is_gathered;
    double elevation; /* degrees by which its beams are known to lie higher than its points do */
    const GPtrArray *parts;     /* the files of a bag or capture, else NULL */
    const SwChannels *channels; /* likewise */
    const GPtrArray *imus;      /* likewise, of SwImuOffer, the preferred one first */
    GPtrArray *listeners;       /* likewise: each SwMeasurementSource in it hears every message */
    SwLidarClock first_clock;   /* with these */
    const char *folder;         /* of a series of files, else NULL */
    gboolean lacks_stamps;      /* the scans' times are made up */
    double first_time;
    gint64 estimated_scans;
    double estimated_duration;
    double progress; /* the share of the whole that has been read */
};

/* Picks among the context's streams: the one asked for, else `preferred`, with a warning if there
 * was a choice. Gives NULL if what was asked for is not there. */
const char *sw_source_choose_stream(const SwSourceContext *context, const char *preferred,
                                    GError **error);

/* A stream answers to its whole name, to the part on either side of a colon, and as a topic
 * without its first slash. A whole name comes first. */
gboolean sw_source_stream_matches(const char *name, const char *wanted);

/* The folders in which other devices' files are looked for: beside the scans, one folder up, and
 * the one that was opened. The caller unrefs it. */
GPtrArray *sw_source_list_places(const SwSource *scans, const SwSourceContext *context);

/* Identifies the content by its start and its extent, in whatever unit. */
#define SW_FINGERPRINT_BYTES 16384
void sw_source_add_to_fingerprint(const SwSourceContext *context, SwBytes head, guint64 extent);
