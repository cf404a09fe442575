/* The LZF compression of PCD files. */
#pragma once

#include "input/parsing/bytes.h"

/* No stream expands further: its longest copy takes 3 bytes and gives 264. */
#define SW_LZF_MAX_RATIO 88

/* TRUE if `input` is sound and expands to exactly `size` bytes. Never writes more. */
gboolean sw_lzf_expand(SwBytes input, guint8 *output, gsize size);
