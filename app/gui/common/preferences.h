/* What the application remembers between runs; the keys are in data/org.scanweave.*.gschema.xml. */
#pragma once

#include <gio/gio.h>

/* Lasts as long as the process. Main thread only. */
GSettings *sw_preferences(void);

/* Puts a project first among the recent ones, or takes it off that list. */
void sw_remember_project(const char *path, gboolean is_recent);
