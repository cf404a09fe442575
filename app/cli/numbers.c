#include "numbers.h"

#include <math.h>

gboolean sw_call_parse_numbers(const SwCall *call, const char *option, const char *form,
                               const char *text, guint count, double *numbers, GError **error)
{
    if (!text)
        return TRUE;
    g_auto(GStrv) words = g_strsplit(text, ",", -1);
    gboolean is_sound = g_strv_length(words) == count;
    for (guint i = 0; is_sound && i < count; i++) {
        char *end;
        numbers[i] = g_ascii_strtod(g_strstrip(words[i]), &end);
        is_sound = end != words[i] && !*end && !isnan(numbers[i]);
    }
    /* Translators: as in “--voxel needs a number of metres, not “fine”” */
    return is_sound || sw_call_refuse(call, error, _("%s needs %s, not “%s”"), option, form, text);
}
