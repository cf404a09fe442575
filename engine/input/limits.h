/* Everything that bounds what a recording may ask for. docs/formats.md lists the same. */
#pragma once

#define SW_MAX_SCAN_POINTS 20000000
#define SW_MAX_FIELDS 1024                 /* values in one point's record */
#define SW_MAX_HEADER_BYTES 65536          /* of a cloud file, or of a record in a bag */
#define SW_MAX_LOADED_BYTES (1 << 30)      /* of a cloud file that is held at once */
#define SW_MAX_RECORD_BYTES (512 << 20)    /* of a message or a chunk, stored or expanded */
#define SW_MAX_FILE_EXPANSION 1000         /* times its size, of a file compressed as a whole */
#define SW_MAX_CALIBRATION_BYTES (1 << 20) /* of a sensor's calibration or metadata */
#define SW_MAX_NESTING 32                  /* in JSON, YAML and XML */
#define SW_MAX_COORDINATE 2e7F             /* metres: room for any map projection */
#define SW_MAX_OPEN_DATAGRAMS 16           /* whose fragments are awaited at one time */
#define SW_MAX_CHANNELS 65536              /* topics or senders, of any kind */
#define SW_MAX_NAME_BYTES 256              /* of a topic or a type; the rest is left off */
#define SW_MAX_INDEXED_CHUNKS 4000000      /* beyond which a bag is read in the file's order */
#define SW_MAX_STREAMS 64                  /* sensors in one recording */
#define SW_MAX_FRAMES 1024                 /* in a bag's tf or tf_static */
#define SW_MAX_WAITING_MEASUREMENTS 131072 /* of one device, for the next scan */
#define SW_MAX_WARNINGS 100

/* Of any clock: the year 2112. */
#define SW_MAX_NANOSECONDS G_GINT64_CONSTANT(4500000000000000000)
