/* The demo: a simulated ride around a village square that ends over its own start. */
#pragma once

#include <gio/gio.h>

/* Writes it as a VLP-16 capture and, unless `truth_path` is NULL, the sensor's true path as a TUM
 * file. Replaces existing files. Uses every processor for a few seconds; any thread may call. */
gboolean sw_demo_write(const char *pcap_path, const char *truth_path, GCancellable *cancellable,
                       GError **error);

/* The same ride as FOLDER/scans, one PLY file a scan, and FOLDER/truth.tum. */
gboolean sw_demo_write_folder(const char *folder, GCancellable *cancellable, GError **error);
