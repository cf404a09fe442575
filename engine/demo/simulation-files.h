/* A simulation written as a recording. Each call replaces existing files, uses every processor,
 * and writes the same bytes every time. */
#pragma once

#include "demo/imu.h"

#include <gio/gio.h>

/* Time 0 of a simulation in these files, in seconds since 1970. */
#define SW_SIMULATION_EPOCH 1700000000

/* A pcap file of VLP-16 packets at 603 rpm. Of the simulation's sensor, only the reach and the
 * noise apply. A failure leaves no half-written file. */
gboolean sw_simulation_write_capture(const SwSimulation *simulation, const char *path,
                                     GCancellable *cancellable, GError **error);

/* The sensor's true path as a TUM file, at 100 Hz. */
gboolean sw_simulation_write_truth(const SwSimulation *simulation, const char *path,
                                   GError **error);

/* As an imu.csv. */
gboolean sw_simulation_write_imu(const SwSimulation *simulation, const SwSimulatedImu *imu,
                                 const char *path, GError **error);

/* FOLDER/truth.tum, and FOLDER/scans with one PLY file a scan, named by its stamp. */
gboolean sw_simulation_write_folder(const SwSimulation *simulation, const char *folder,
                                    GCancellable *cancellable, GError **error);
