#include "input/parsing/text.h"

#include <math.h>

#define UTF8_MARK "\xEF\xBB\xBF"
#define MINUS_SIGN "\xE2\x88\x92"
#define BYTE_ORDER_MARK 0xFEFF
#define REPLACEMENT_CHARACTER 0xFFFD
#define EXACT_DIGITS 15 /* a double holds any integer this long, and any such power of ten */

/* Without a mark, UTF-16 shows in the zero half of each ASCII character. */
static gboolean is_utf16(SwBytes head, gboolean big_endian)
{
    for (int i = 0; i < 4; i++) {
        guint64 unit = sw_bytes_uint(&head, 2, big_endian);
        if (unit == BYTE_ORDER_MARK && i == 0)
            continue;
        if (unit >= 0x80 || !(g_ascii_isprint(unit) || g_ascii_isspace(unit)))
            return FALSE;
    }
    return TRUE;
}

gboolean sw_text_needs_decoding(SwBytes head)
{
    return sw_bytes_start_with(head, UTF8_MARK) || is_utf16(head, FALSE) || is_utf16(head, TRUE);
}

SwTextEncoding sw_text_take_encoding(SwBytes *head)
{
    if (sw_bytes_start_with(*head, UTF8_MARK))
        sw_bytes_skip(head, strlen(UTF8_MARK));
    else if (sw_text_needs_decoding(*head))
        return is_utf16(*head, TRUE) ? SW_TEXT_UTF16_BE : SW_TEXT_UTF16_LE;
    return SW_TEXT_BYTES;
}

void sw_text_append_decoded(GString *to, SwBytes text, SwTextEncoding encoding)
{
    if (encoding == SW_TEXT_BYTES) {
        g_string_append_len(to, (const char *)text.data, (gssize)text.size);
        return;
    }
    while (text.size >= 2) {
        gunichar unit = (gunichar)sw_bytes_uint(&text, 2, encoding == SW_TEXT_UTF16_BE);
        /* Surrogate pairs can only stand in comments, where their meaning does not matter. */
        if (unit != BYTE_ORDER_MARK)
            g_string_append_unichar(to, g_unichar_validate(unit) ? unit : REPLACEMENT_CHARACTER);
    }
}

GString *sw_text_decode(SwBytes text)
{
    SwTextEncoding encoding = sw_text_take_encoding(&text);
    GString *decoded = g_string_sized_new(encoding == SW_TEXT_BYTES ? text.size : text.size / 2);
    sw_text_append_decoded(decoded, text, encoding);
    return decoded;
}

static gboolean is_separator(guint8 c)
{
    return c <= ' ' || c == ';';
}

static void skip_separators(SwBytes *text)
{
    gsize length = 0;
    while (length < text->size && is_separator(text->data[length]))
        length++;
    sw_bytes_skip(text, length);
}

SwBytes sw_text_take_line(SwBytes *text)
{
    gsize length = 0;
    while (length < text->size && text->data[length] != '\n' && text->data[length] != '\r')
        length++;
    SwBytes line = sw_bytes_take(text, length);
    sw_bytes_skip(text, sw_bytes_start_with(*text, "\r\n") ? 2 : MIN(text->size, 1));
    return line;
}

gboolean sw_text_next_line(SwBytes *text, SwBytes *line)
{
    skip_separators(text);
    if (text->size == 0)
        return FALSE;
    *line = sw_text_take_line(text);
    while (line->size > 0 && is_separator(line->data[line->size - 1]))
        line->size--;
    return TRUE;
}

guint sw_text_number_line(SwBytes text, SwBytes part)
{
    guint number = 0;
    for (; text.size > 0 && text.data <= part.data; number++)
        sw_text_take_line(&text);
    return number;
}

SwBytes sw_text_next_word(SwBytes *text)
{
    skip_separators(text);
    gsize length = 0;
    while (length < text->size && !is_separator(text->data[length]))
        length++;
    return sw_bytes_take(text, length);
}

gboolean sw_text_is(SwBytes word, const char *expected)
{
    return word.size == strlen(expected) &&
           g_ascii_strncasecmp((const char *)word.data, expected, word.size) == 0;
}

/* The common case, a short decimal, is one division of two exact numbers and so rounds right. */
static gboolean parse_short_decimal(SwBytes word, double *number)
{
    gboolean negative = sw_bytes_start_with(word, "-");
    gint64 digits = 0, divisor = 0;
    int length = 0;
    sw_bytes_skip(&word, negative);
    while (word.size > 0) {
        guint8 c = sw_bytes_u8(&word);
        if (c >= '0' && c <= '9' && length++ < EXACT_DIGITS) {
            digits = digits * 10 + (c - '0');
            divisor *= 10;
        } else if (c == '.' && divisor == 0) {
            divisor = 1;
        } else {
            return FALSE;
        }
    }
    *number = (negative ? -1.0 : 1.0) * (double)digits / (double)MAX(divisor, 1);
    return length > 0;
}

gboolean sw_text_to_number(SwBytes word, double *number)
{
    char copy[G_ASCII_DTOSTR_BUF_SIZE * 2] = {0};
    char *end = NULL;
    if (parse_short_decimal(word, number))
        return TRUE;
    if (word.size == 0 || word.size >= sizeof copy)
        return FALSE;
    gboolean has_minus = sw_bytes_start_with(word, MINUS_SIGN);
    sw_bytes_skip(&word, has_minus ? strlen(MINUS_SIGN) : 0);
    copy[0] = '-';
    memcpy(copy + has_minus, word.data, word.size);
    *number = g_ascii_strtod(g_strdelimit(copy, ",", '.'), &end);
    return end == copy + has_minus + word.size;
}

gboolean sw_text_to_count(SwBytes word, guint64 *count)
{
    double number = 0;
    if (!sw_text_to_number(word, &number) || !(number >= 0 && number < 0x1p63) ||
        number != floor(number))
        return FALSE;
    *count = (guint64)number;
    return TRUE;
}
