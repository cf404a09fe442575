/* Tells what a path holds, by its content, and opens the source that reads it. */
#pragma once

#include "input/source.h"

SwSource *sw_formats_open(const SwSourceContext *context, GError **error);
