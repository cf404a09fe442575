#include "input/parsing/lzf.h"

#define LONGEST_LITERAL 32
#define EXTENDED_LENGTH 7

/* Most runs are short, and one copy of fixed size is much faster than one of the exact size.
 * `room` says how far both sides may be overrun. */
static inline void copy_run(guint8 *to, const guint8 *from, gsize length, gsize room)
{
    if (length <= LONGEST_LITERAL && room >= LONGEST_LITERAL)
        memcpy(to, from, LONGEST_LITERAL);
    else
        memcpy(to, from, length);
}

gboolean sw_lzf_expand(SwBytes input, guint8 *output, gsize size)
{
    gsize done = 0;
    while (input.size > 0) {
        gsize control = sw_bytes_u8(&input);
        gsize room = size - done;
        if (control < LONGEST_LITERAL) {
            gsize available = input.size;
            SwBytes literal = sw_bytes_take(&input, control + 1);
            if (literal.overrun || literal.size > room)
                return FALSE;
            copy_run(output + done, literal.data, literal.size, MIN(room, available));
            done += literal.size;
            continue;
        }
        gsize length = control >> 5;
        length += 2 + (length == EXTENDED_LENGTH ? sw_bytes_u8(&input) : 0);
        gsize distance = (control & 31) * 256 + sw_bytes_u8(&input) + 1;
        if (input.overrun || distance > done || length > room)
            return FALSE;
        if (distance >= length)
            copy_run(output + done, output + done - distance, length, MIN(room, distance));
        else
            for (gsize i = done; i < done + length; i++)
                output[i] = output[i - distance];
        done += length;
    }
    return done == size;
}
