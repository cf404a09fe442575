/* Everything that bounds what a recording may ask for. docs/formats.md lists the same. */
#pragma once

#define SW_MAX_SCAN_POINTS 20000000
#define SW_MAX_FIELDS 1024            /* values in one point's record */
#define SW_MAX_HEADER_BYTES 65536     /* of a cloud file */
#define SW_MAX_LOADED_BYTES (1 << 30) /* text or compressed data that is held at once */
#define SW_MAX_COORDINATE 2e7F        /* metres: room for any map projection */
#define SW_MAX_OPEN_DATAGRAMS 16      /* whose fragments are awaited at one time */
#define SW_MAX_STREAMS 64             /* sensors in one recording */
#define SW_MAX_WARNINGS 100
