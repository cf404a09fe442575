#include "output/placing/sheet.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/parsing/file.h"
#include "input/parsing/text.h"

#include <math.h>

#define MAX_FILE (1 << 20)
#define MAX_NUMBER 48
#define MINUS_SIGN 0x2212
#define APOSTROPHE 0x2019

static void clear_row(gpointer row)
{
    g_ptr_array_unref(((SwSheetRow *)row)->cells);
}

void sw_sheet_clear(SwSheet *sheet)
{
    g_clear_pointer(&sheet->rows, g_array_unref);
}

const char *sw_sheet_cell(const SwSheetRow *row, int column)
{
    return column >= 0 && (guint)column < row->cells->len ? row->cells->pdata[column] : "";
}

static gboolean starts_with_three_digits(const char *text)
{
    return strspn(text, "0123456789") == 3;
}

gboolean sw_sheet_number(const SwSheet *sheet, const char *cell, double *number)
{
    char plain[MAX_NUMBER];
    gsize length = 0;
    gboolean is_fraction = FALSE;
    if (g_str_has_suffix(cell, ","))
        return FALSE; /* that is a delimiter, with a space after it */
    for (const char *at = cell; *at; at = g_utf8_next_char(at)) {
        gunichar c = g_utf8_get_char(at);
        if (c == (gunichar)sheet->decimal_mark) {
            is_fraction = TRUE;
        } else if (c == '.' || c == ',' || c == '\'' || c == APOSTROPHE || g_unichar_isspace(c)) {
            if (is_fraction || length == 0 || !starts_with_three_digits(g_utf8_next_char(at)))
                return FALSE;
            continue;
        }
        if (length == sizeof plain)
            return FALSE;
        plain[length++] = (char)(c == MINUS_SIGN ? '-' : MIN(c, 0x7F));
    }
    return sw_text_to_number(sw_bytes(plain, length), number) && isfinite(*number);
}

guint sw_sheet_count_numbers(const SwSheet *sheet, const SwSheetRow *row)
{
    guint count = 0;
    double number;
    for (guint i = 0; i < row->cells->len; i++)
        count += sw_sheet_number(sheet, row->cells->pdata[i], &number);
    return count;
}

static char *copy_trimmed(const char *text)
{
    while (g_unichar_isspace(g_utf8_get_char(text)))
        text = g_utf8_next_char(text);
    const char *end = text + strlen(text);
    while (end > text && g_unichar_isspace(g_utf8_get_char(g_utf8_prev_char(end))))
        end = g_utf8_prev_char(end);
    return g_strndup(text, end - text);
}

/* Consumes a cell, up to its delimiter or the end of its line. Quotes are as in RFC 4180. */
static char *take_cell(const char **text, char delimiter, guint *line)
{
    g_autoptr(GString) cell = g_string_new(NULL);
    const char *at = *text + strspn(*text, " ");
    gboolean is_quoted = *at == '"';
    for (at += is_quoted; *at && (is_quoted || (*at != delimiter && *at != '\n')); at++) {
        if (is_quoted && *at == '"' && at[1] != '"') {
            is_quoted = FALSE;
            continue;
        }
        at += is_quoted && *at == '"';
        *line += *at == '\n';
        g_string_append_c(cell, *at == '\n' ? ' ' : *at);
    }
    *text = at;
    return copy_trimmed(cell->str);
}

static GArray *split(const char *text, char delimiter)
{
    GArray *rows = g_array_new(FALSE, FALSE, sizeof(SwSheetRow));
    g_array_set_clear_func(rows, clear_row);
    for (guint line = 1; *text; line++) {
        SwSheetRow row = {line, g_ptr_array_new_with_free_func(g_free)};
        gboolean is_empty = TRUE;
        do {
            char *cell = take_cell(&text, delimiter, &line);
            is_empty &= !*cell;
            g_ptr_array_add(row.cells, cell);
        } while (*text && *text++ != '\n');
        if (is_empty)
            clear_row(&row);
        else
            g_array_append_val(rows, row);
    }
    return rows;
}

/* Splits `text` in the way that yields the most rows of coordinates, and then the most numbers. A
 * comma as the delimiter comes last, since it would also cut decimal commas into "numbers". */
static void choose_dialect(SwSheet *sheet, const char *text)
{
    guint most_rows = 0, most_numbers = 0;
    for (const char *delimiter = "\t;| ,"; *delimiter; delimiter++) {
        g_autoptr(GArray) rows = split(text, *delimiter);
        for (const char *mark = *delimiter == ';' ? ",." : ".,"; *mark; mark++) {
            SwSheet trial = {rows, *mark};
            guint n_rows = 0, n_numbers = 0;
            for (guint i = 0; i < rows->len; i++) {
                guint count = sw_sheet_count_numbers(&trial, &g_array_index(rows, SwSheetRow, i));
                n_rows += count >= 3;
                n_numbers += count;
            }
            if (sheet->rows && n_rows <= most_rows &&
                (sheet->rows != rows || n_numbers <= most_numbers))
                continue;
            sw_sheet_clear(sheet);
            *sheet = (SwSheet){g_array_ref(rows), *mark};
            most_rows = n_rows;
            most_numbers = n_numbers;
        }
    }
}

/* A byte that is not UTF-8 is taken from Windows' Western code page; only names can suffer. */
static char *to_plain_text(SwBytes bytes)
{
    GString *plain = g_string_new(NULL);
    while (bytes.size > 0) {
        const char *start = (const char *)bytes.data, *end;
        gboolean is_valid = g_utf8_validate_len(start, bytes.size, &end);
        g_autofree char *letter =
            is_valid ? g_strdup("") : g_convert(end, 1, "UTF-8", "WINDOWS-1252", NULL, NULL, NULL);
        g_string_append(g_string_append_len(plain, start, end - start), letter ? letter : "?");
        sw_bytes_skip(&bytes, end - start + !is_valid);
    }
    g_string_replace(plain, "\r\n", "\n", 0);
    return g_strdelimit(g_strdelimit(g_string_free(plain, FALSE), "\r", '\n'), "\x1A", ' ');
}

gboolean sw_sheet_read(SwSheet *sheet, const char *file, GError **error)
{
    g_auto(SwFile) opened = {0};
    SwBytes bytes = {0};
    if (!sw_file_read_text(&opened, file, MAX_FILE, &bytes, error))
        return FALSE;
    if (bytes.size > 0 && memchr(bytes.data, 0, bytes.size))
        return sw_fail(error, SW_ERROR_UNSUPPORTED, file, _("is not text; save the table as CSV"));
    g_autofree char *text = to_plain_text(bytes);
    *sheet = (SwSheet){0};
    choose_dialect(sheet, text);
    return TRUE;
}
