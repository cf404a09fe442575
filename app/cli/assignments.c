#include "assignments.h"

GOptionEntry sw_assignments_option(GStrv *assignments)
{
    return (GOptionEntry){"set",
                          0,
                          0,
                          G_OPTION_ARG_FILENAME_ARRAY,
                          assignments,
                          N_("Change a setting; “scanweave-cli settings” lists them"),
                          N_("KEY=VALUE")};
}

gboolean sw_assignments_apply(GStrv assignments, SwSettings *settings, GError **error)
{
    for (GStrv each = assignments; each && *each; each++)
        if (!sw_settings_assign(settings, *each, error))
            return FALSE;
    if (!*settings->calibration)
        return TRUE;
    g_autofree char *absolute = g_canonicalize_filename(settings->calibration, NULL);
    return sw_settings_set(settings, "input.calibration", absolute, error);
}
