/* A recording that is a series of cloud files, one for each scan. */
#pragma once

#include "input/source.h"

SwSource *sw_folder_open(const SwSourceContext *context, GError **error);

/* The context's path is one cloud file, which gives a recording of one scan. */
SwSource *sw_folder_open_one_file(const SwSourceContext *context, GError **error);
