/* Tells KITTI's own scans from the many that borrow its format and the names of its folders. */
#pragma once

#include "base/cloud.h"

/* Degrees. The unit that recorded KITTI was calibrated with its beams too low by this. */
#define SW_KITTI_ELEVATION 0.205

/* `cloud` is from a .bin file in `folder`, and not yet corrected. */
gboolean sw_is_kitti(const char *folder, const SwCloud *cloud);
