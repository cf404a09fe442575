#include "common/text.h"

#include "base/i18n.h"

#include <langinfo.h>
#include <math.h>

char *sw_format_count(guint64 count)
{
    g_autofree char *separator = g_locale_to_utf8(nl_langinfo(THOUSEP), -1, NULL, NULL, NULL);
    GString *text = g_string_new(NULL);
    g_string_printf(text, "%" G_GUINT64_FORMAT, count);
    for (gssize place = (gssize)text->len - 3; place > 0; place -= 3)
        g_string_insert(text, place, separator && *separator ? separator : "\u202F");
    return g_string_free(text, FALSE);
}

char *sw_format_clock(double seconds)
{
    int whole = (int)CLAMP(seconds, 0, G_MAXINT);
    if (whole < 3600)
        return g_strdup_printf("%d:%02d", whole / 60, whole % 60);
    return g_strdup_printf("%d:%02d:%02d", whole / 3600, whole / 60 % 60, whole % 60);
}

char *sw_format_length(double metres)
{
    if (fabs(metres) < 1)
        return g_strdup_printf(_("%.1f cm"), 100 * metres);
    return g_strdup_printf(_("%.2f m"), metres);
}

gboolean sw_parse_number(const char *text, double *number)
{
    g_autofree char *copy = g_strdelimit(g_strstrip(g_strdup(text)), ",", '.');
    char *end = NULL;
    double value = g_ascii_strtod(copy, &end);
    if (end == copy || *end != '\0' || !isfinite(value))
        return FALSE;
    *number = value;
    return TRUE;
}

double sw_round_down(double value)
{
    double power = pow(10, floor(log10(value)));
    if (value >= 5 * power)
        return 5 * power;
    return value >= 2 * power ? 2 * power : power;
}

void sw_label_printf(GtkLabel *label, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *text = g_strdup_vprintf(format, values);
    va_end(values);
    sw_label_offer(label, text);
}

void sw_label_offer(GtkLabel *label, const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text ? text : "", -1);
    if (!g_str_equal(valid, gtk_label_get_text(label)))
        gtk_label_set_text(label, valid);
    gtk_widget_set_visible(GTK_WIDGET(label), text != NULL);
}
