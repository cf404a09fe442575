/* A receiver's fixes in a table of text, such as gnss.csv. */
#pragma once

#include "input/gnss/track.h"
#include "input/warnings.h"

SwGnssTrack *sw_fix_table_read(const char *path, SwWarnings *warnings, GError **error);
