/* A row for a setting that is one of several choices, each with its name and its advice. */
#pragma once

#include "base/settings.h"

#include <adwaita.h>

/* An AdwComboRow that writes into `value`, which must outlive it. */
GtkWidget *sw_choice_row_new(const SwSettingInfo *info, int *value);
