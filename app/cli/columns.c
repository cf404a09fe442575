#include "columns.h"

#define GAP "  "

struct SwColumns {
    const char *alignments;
    GPtrArray *cells;
};

SwColumns *sw_columns_new(const char *alignments)
{
    SwColumns *columns = g_new(SwColumns, 1);
    *columns = (SwColumns){alignments, g_ptr_array_new_with_free_func(g_free)};
    return columns;
}

void sw_columns_free(SwColumns *columns)
{
    g_ptr_array_unref(columns->cells);
    g_free(columns);
}

void sw_columns_add(SwColumns *columns, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_ptr_array_add(columns->cells, g_utf8_make_valid(text, -1));
}

void sw_columns_add_texts(SwColumns *columns, const char *const *texts)
{
    for (; *texts; texts++)
        sw_columns_add(columns, "%s", *texts);
}

/* A Chinese character takes two places, and a combining accent none. */
static int measure(const char *text)
{
    int width = 0;
    for (; *text; text = g_utf8_next_char(text)) {
        gunichar letter = g_utf8_get_char(text);
        width += g_unichar_iszerowidth(letter) ? 0 : 1 + (g_unichar_iswide(letter) != FALSE);
    }
    return width;
}

void sw_columns_print(const SwColumns *columns)
{
    gsize count = strlen(columns->alignments);
    g_autofree int *widths = g_new0(int, count);
    for (guint i = 0; i < columns->cells->len; i++)
        widths[i % count] = MAX(widths[i % count], measure(columns->cells->pdata[i]));

    g_autoptr(GString) line = g_string_new(NULL);
    for (guint i = 0; i < columns->cells->len; i++) {
        const char *cell = columns->cells->pdata[i];
        int spare = widths[i % count] - measure(cell);
        int before = columns->alignments[i % count] == 'r' ? spare : 0;
        g_string_append_printf(line, "%*s%s%*s" GAP, before, "", cell, spare - before, "");
        if ((i + 1) % count == 0) {
            g_print("%s\n", g_strchomp(line->str));
            g_string_truncate(line, 0);
        }
    }
}
