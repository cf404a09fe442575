/* The rows of the table of settings: the main ones, and the rest folded away. */
#pragma once

#include "base/settings.h"

#include <adwaita.h>

#define SW_STREAM_KEY "input.stream"
#define SW_CALIBRATION_KEY "input.calibration"
#define SW_POSES_KEY "input.poses"
#define SW_IMU_STREAM_KEY "imu.stream"

/* Adds a row for each setting but those four and imu.mode, which change what is read and are the
 * caller's. The rows write into `settings`, which must outlive them. A method's own settings show
 * only while it is chosen, and so does `imu_row`. */
void sw_settings_form_fill(AdwPreferencesGroup *main_rows, AdwExpanderRow *other_rows,
                           GtkWidget *imu_row, SwSettings *settings);
