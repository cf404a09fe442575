/* Asks where a project's recording has gone. */
#pragma once

#include "common/choosers.h"

/* `reason` says why it is needed, and `lost` is where it was. The folder that holds the recording
 * is as good an answer as the recording, and brings a sandbox the files beside it too. */
void sw_locate_recording(GtkWidget *owner, const char *heading, const char *reason,
                         const char *lost, SwChosenFunc located);
