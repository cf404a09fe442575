#include "output/report/page.h"

#include <math.h>

SwFixed sw_fixed(double number, int decimals)
{
    SwFixed fixed;
    char format[8];
    g_snprintf(format, sizeof format, "%%.%df", decimals);
    gboolean is_zero = fabs(number) < 0.5 * pow(10, -decimals); /* never "-0.0" */
    g_ascii_formatd(fixed.text, sizeof fixed.text, format, is_zero ? 0 : number);
    return fixed;
}

void sw_page_add(GString *page, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *markup = g_markup_vprintf_escaped(format, arguments);
    va_end(arguments);
    g_string_append(page, markup);
}

void sw_page_add_row(GString *page, const char *tag, const char *const *cells)
{
    g_string_append(page, "<tr>");
    for (; *cells; cells++) {
        g_autofree char *valid = g_utf8_make_valid(*cells, -1);
        sw_page_add(page, "<%s>%s</%s>", tag, valid, tag);
    }
    g_string_append(page, "</tr>\n");
}

double sw_round_step(double limit)
{
    double power = pow(10, floor(log10(limit)));
    return power * (limit >= 5 * power ? 5 : limit >= 2 * power ? 2 : 1);
}

int sw_step_decimals(double step)
{
    return step >= 1 ? 0 : (int)ceil(-log10(step) - 1e-6);
}

void sw_page_begin_section(GString *page, const char *title, const char *note)
{
    sw_page_add(page, "<h2>%s</h2>\n", title);
    if (note)
        sw_page_add(page, "<p class=\"note\">%s</p>\n", note);
}

void sw_page_take_facts(GString *page, GStrv facts)
{
    for (GStrv fact = facts; *fact; fact += 2)
        SW_PAGE_ROW(page, "td", fact[0], fact[1]);
    g_strfreev(facts);
}
