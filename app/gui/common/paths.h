/* The names and places of files, whose paths are absolute. The caller frees every string. Any
 * thread may call. */
#pragma once

#include <gio/gio.h>

#define SW_PROJECT_EXTENSION "scanweave"

/* For display: the last part of a path, without its extension. */
char *sw_path_title(const char *path);

/* For display: the folder that holds a path, with "~" for the home folder. */
char *sw_path_place(const char *path);

/* The same path with another extension. */
char *sw_path_with_extension(const char *path, const char *extension);

gboolean sw_path_is_project(const char *path);

/* Whether a sandbox sees this file or folder through the document portal, which shows it in a
 * folder of its own: what lies beside it is hidden, and what is written beside it is lost. */
gboolean sw_path_is_granted_alone(const char *path);

/* Beside a recording, or among the user's documents if nothing can be kept there. Looks at the
 * disk. */
char *sw_path_suggest_project(const char *recording);
