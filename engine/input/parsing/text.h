/* The text decoder: encodings, lines, words and numbers, the same under every locale. */
#pragma once

#include "input/parsing/bytes.h"

typedef enum {
    SW_TEXT_BYTES, /* UTF-8, or any code page */
    SW_TEXT_UTF16_LE,
    SW_TEXT_UTF16_BE,
} SwTextEncoding;

/* From the start of a file, of which it consumes UTF-8's byte-order mark. */
SwTextEncoding sw_text_take_encoding(SwBytes *head);

void sw_text_append_decoded(GString *to, SwBytes text, SwTextEncoding encoding);

/* Whether a file that starts with `head` must go through sw_text_decode(). */
gboolean sw_text_needs_decoding(SwBytes head);

/* UTF-16 of either byte order, or UTF-8 with a byte-order mark, as plain UTF-8; anything else as it
 * is. The caller frees it. */
GString *sw_text_decode(SwBytes text);

/* Consumes a line and its ending, whether LF, CRLF or CR, and gives the line. */
SwBytes sw_text_take_line(SwBytes *text);

/* Consumes up to the next line that holds anything, and gives it trimmed. FALSE at the end. */
gboolean sw_text_next_line(SwBytes *text, SwBytes *line);

/* The number, from 1, of the line of `text` in which `part` starts. */
guint sw_text_number_line(SwBytes text, SwBytes part);

/* Consumes the next word, which is empty at the end. White space and semicolons part words. */
SwBytes sw_text_next_word(SwBytes *text);

/* Ignores case. */
gboolean sw_text_is(SwBytes word, const char *expected);

/* The whole word as a number, with a decimal point or comma; "nan" and "inf" count. */
gboolean sw_text_to_number(SwBytes word, double *number);

/* The whole word as a whole number that is not negative. */
gboolean sw_text_to_count(SwBytes word, guint64 *count);
