/* The option --set, which “info” and “map” share. */
#pragma once

#include "base/settings.h"
#include "command.h"

/* For a list of options. The caller frees `assignments`. */
GOptionEntry sw_assignments_option(GStrv *assignments);

/* Each is KEY=VALUE, and the list may be NULL. A file's name is made absolute, since a project that
 * keeps it is later used from other folders. */
gboolean sw_assignments_apply(GStrv assignments, SwSettings *settings, GError **error);
