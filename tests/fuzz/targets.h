/* The fuzz targets: one for each parser. docs/formats.md says how to run them. */
#pragma once

#include "input/parsing/bytes.h"
#include "input/scan.h"

typedef struct {
    const char *name; /* also that of its folder under inputs/ */
    /* Aborts on a fault. TRUE if the input was accepted, which shows that a seed still is one. */
    gboolean (*run)(SwBytes input, gconstpointer detail);
    gconstpointer detail;
} FuzzTarget;

/* Ends with a row whose name is NULL. */
extern const FuzzTarget fuzz_targets[];

/* Writes a file into a folder that is removed at exit. The caller frees the path. */
char *fuzz_write(const char *name, SwBytes content);
void fuzz_remove_files(void);

/* Asserts that the message names the file and can be shown. Returns FALSE. */
gboolean fuzz_check_refusal(const GError *error, const char *path);

void fuzz_check_scan(const SwScan *scan);

/* `detail` is the signature that keeps the input with its parser. */
gboolean fuzz_file(SwBytes input, gconstpointer detail);

/* The input is a layout on a line, which may be empty, and a .bin file. */
gboolean fuzz_bare(SwBytes input, gconstpointer detail);

/* The input is files, each a name on a line, a length of two bytes and the content. */
gboolean fuzz_folder(SwBytes input, gconstpointer detail);

/* The input is the list of times of a folder, and its first line also a file's name. */
gboolean fuzz_stamps(SwBytes input, gconstpointer detail);

/* `detail` is an SwSensorFamily. The input is pieces, each after a length of two bytes: packets,
 * the sensor's description, and any other as its calibration file. */
gboolean fuzz_packets(SwBytes input, gconstpointer detail);

/* The input is a type, a line feed, a byte that is odd for CDR, and a ROS message. */
gboolean fuzz_message(SwBytes input, gconstpointer detail);

/* The same, for a message with poses. They also make a tree of frames and a trajectory. */
gboolean fuzz_pose_message(SwBytes input, gconstpointer detail);

gboolean fuzz_calibration(SwBytes input, gconstpointer detail);
gboolean fuzz_ouster_metadata(SwBytes input, gconstpointer detail);

gboolean fuzz_imu_table(SwBytes input, gconstpointer detail);

/* The input is a length of four bytes, that much of a list of times, and the first record. */
gboolean fuzz_oxts(SwBytes input, gconstpointer detail);

/* The input is a byte for the serialisation, and messages or packets, each after a byte for its
 * delay and a length of two bytes. */
gboolean fuzz_imu_stream(SwBytes input, gconstpointer detail);

/* The input is an NMEA log or a table. */
gboolean fuzz_fixes(SwBytes input, gconstpointer detail);

gboolean fuzz_graph(SwBytes input, gconstpointer detail);
gboolean fuzz_control_points(SwBytes input, gconstpointer detail);

/* The input is a path, and also serves as its KITTI calibration. */
gboolean fuzz_path(SwBytes input, gconstpointer detail);

gboolean fuzz_project(SwBytes input, gconstpointer detail);

/* The input is a number of points, as one byte, and the content of a stored cloud. Within a
 * project, no change to a cloud would get past its checksum. */
gboolean fuzz_project_cloud(SwBytes input, gconstpointer detail);
