/* Finds out about a recording's IMU in the background, and says so in a row's subtitle. */
#pragma once

#include "base/settings.h"

#include <adwaita.h>

/* Once cancelled, it leaves the row alone. */
void sw_imu_preview(AdwActionRow *row, const char *recording_path, const SwSettings *settings,
                    GCancellable *cancellable);
