/* What the window calls the choices that the command line knows by an identifier. */
#pragma once

#include "base/settings.h"

/* Both are translated. */
typedef struct {
    const char *title;  /* NULL if the choice has no name but its identifier */
    const char *advice; /* when to choose it; NULL if the setting's help says enough */
} SwChoiceName;

SwChoiceName sw_choice_name(const SwSettingInfo *info, guint choice);
