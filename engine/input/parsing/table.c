#include "input/parsing/table.h"

#include "input/parsing/text.h"

#define NO_BREAK_SPACE "\xC2\xA0"

static gboolean is_blank(SwBytes row)
{
    for (gsize i = 0; i < row.size; i++)
        if (row.data[i] > ' ' && !strchr(",;|\"", row.data[i]))
            return FALSE;
    return TRUE;
}

gboolean sw_table_next_row(SwBytes *text, SwBytes *row)
{
    while (text->size > 0) {
        *row = sw_text_take_line(text);
        if (!is_blank(*row))
            return TRUE;
    }
    return FALSE;
}

gboolean sw_table_next_data_row(SwBytes *text, SwBytes *row)
{
    while (sw_table_next_row(text, row))
        if (!sw_bytes_start_with(*row, "#") || sw_bytes_start_with(*row, "#N/A"))
            return TRUE;
    return FALSE;
}

static SwBytes trim(SwBytes cell)
{
    const gsize wide = strlen(NO_BREAK_SPACE);
    while (cell.size > 0 && (cell.data[0] <= ' ' || sw_bytes_start_with(cell, NO_BREAK_SPACE)))
        sw_bytes_skip(&cell, cell.data[0] <= ' ' ? 1 : wide);
    for (;;) {
        if (cell.size > 0 && cell.data[cell.size - 1] <= ' ')
            cell.size--;
        else if (cell.size >= wide &&
                 sw_bytes_start_with(sw_bytes_from(cell, cell.size - wide), NO_BREAK_SPACE))
            cell.size -= wide;
        else
            return cell;
    }
}

/* In "1,5 2,5 3,5" every comma has a space on neither side, and the spaces part the cells. */
static gboolean has_decimal_commas(SwBytes row)
{
    guint words = 0;
    double number = 0;
    for (SwBytes word; (word = sw_text_next_word(&row)).size > 0; words++)
        if (word.data[0] == ',' || word.data[word.size - 1] == ',' ||
            !sw_text_to_number(word, &number))
            return FALSE;
    return words > 1;
}

char sw_table_find_delimiter(SwBytes row)
{
    row = trim(row);
    for (const char *delimiter = ";\t|"; *delimiter; delimiter++)
        if (memchr(row.data, *delimiter, row.size))
            return *delimiter;
    return memchr(row.data, ',', row.size) && !has_decimal_commas(row) ? ',' : ' ';
}

SwBytes sw_table_next_cell(SwBytes *row, char delimiter)
{
    if (delimiter == ' ')
        *row = trim(*row);
    if (row->size == 0)
        return sw_bytes_take(row, 1);
    gboolean is_quoted = FALSE;
    gsize length = 0;
    for (; length < row->size; length++) {
        char c = (char)row->data[length];
        if (!is_quoted && (c == delimiter || (delimiter == ' ' && c == '\t')))
            break;
        is_quoted ^= c == '"';
    }
    SwBytes cell = trim(sw_bytes_take(row, length));
    sw_bytes_skip(row, MIN(row->size, 1));
    if (cell.size >= 2 && cell.data[0] == '"' && cell.data[cell.size - 1] == '"')
        return trim(sw_bytes_head(sw_bytes_from(cell, 1), cell.size - 2));
    return cell;
}

guint sw_table_read_numbers(SwBytes row, double *numbers, guint room)
{
    char delimiter = sw_table_find_delimiter(row);
    guint count = 0;
    for (row = trim(row); !is_blank(row); count++) {
        double number = 0;
        if (!sw_text_to_number(sw_table_next_cell(&row, delimiter), &number))
            return 0;
        if (count < room)
            numbers[count] = number;
    }
    return count;
}

gboolean sw_table_has_only_words(SwBytes row)
{
    for (SwBytes rest = row; rest.size > 0;)
        if (g_ascii_isdigit(sw_bytes_u8(&rest)))
            return FALSE;
    return sw_table_read_numbers(row, NULL, 0) == 0; /* which "nan" is */
}
