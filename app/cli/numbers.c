#include "numbers.h"

#include <math.h>

guint sw_numbers_parse(const char *text, double *numbers, guint room)
{
    g_auto(GStrv) words = g_strsplit(text, ",", -1);
    guint count = g_strv_length(words);
    if (count > room)
        return 0;
    for (guint i = 0; i < count; i++) {
        char *end;
        numbers[i] = g_ascii_strtod(g_strstrip(words[i]), &end);
        if (end == words[i] || *end || isnan(numbers[i]))
            return 0;
    }
    return count;
}

gboolean sw_call_parse_numbers(const SwCall *call, const char *option, const char *form,
                               const char *text, guint count, double *numbers, GError **error)
{
    if (!text || sw_numbers_parse(text, numbers, count) == count)
        return TRUE;
    /* Translators: as in “--voxel needs a number of metres, not “fine”” */
    return sw_call_refuse(call, error, _("%s needs %s, not “%s”"), option, form, text);
}
