/* Names such as 1700000000.73512345.pcd, where a program wrote seconds and nanoseconds as two whole
 * numbers, so that the fraction lacks its leading zeros. */
#pragma once

#include <glib.h>

/* If sorted names are better read that way, sorts them again and gives them as they should have
 * been spelt. Otherwise NULL. */
GPtrArray *sw_file_names_pad(GPtrArray *names);
