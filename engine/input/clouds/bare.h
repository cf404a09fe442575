/* .bin files: records of little-endian numbers, with no header to say what they are.
 *
 * A layout is written as its values, such as "x,y,z,intensity,ring:u2,time". Each is a field's name
 * and, unless it is a float of 4 bytes, a type. A coordinate may go on as in "x:u2*0.005-100". */
#pragma once

#include "input/clouds/cloud-format.h"

#define SW_KITTI_LAYOUT "x,y,z,intensity"
#define SW_NCLT_LAYOUT "x:u2*0.005-100,y:u2*0.005-100,z:u2*0.005-100,intensity:u1,ring:u1"

/* Takes the name of a data set too. Fails with SW_ERROR_ARGUMENT. */
gboolean sw_bare_layout_parse(const char *text, SwLayout *layout, GError **error);

/* A smaller file has too few points to show its layout. */
#define SW_TELLING_BYTES 1024

/* The layout under which the content is points, or NULL. Unless the file `may_be_cut_off`, it must
 * be whole records. The caller frees it. */
char *sw_bare_layout_guess(SwBytes content, gboolean may_be_cut_off);
