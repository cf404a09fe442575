/* A row for any entry of the table of settings. */
#pragma once

#include "base/settings.h"

#include <adwaita.h>

/* The row writes into `settings`, which must outlive it. A text's row is an AdwEntryRow. */
GtkWidget *sw_setting_row_new(const SwSettingInfo *info, SwSettings *settings);
