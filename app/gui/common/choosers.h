/* File choosers that never block. An owner has one at a time. */
#pragma once

#include <gtk/gtk.h>

/* Not called if the user cancels. */
typedef void (*SwChosenFunc)(GtkWidget *owner, const char *path);

/* NULL, after showing an error, if the file is not on this computer. */
const char *sw_require_local(GtkWidget *widget, GFile *file);

/* `extension` is NULL for all files. */
void sw_choose_file(GtkWidget *owner, const char *title, const char *extension,
                    SwChosenFunc chosen);
void sw_choose_folder(GtkWidget *owner, const char *title, SwChosenFunc chosen);
void sw_choose_target(GtkWidget *owner, const char *title, const char *suggestion,
                      SwChosenFunc chosen);

/* Asks for the folder that holds a file, and gives the path of that file in it. */
void sw_choose_folder_of(GtkWidget *owner, const char *path, SwChosenFunc chosen);

/* The same for a project that the sandbox was granted alone, after saying why that will not do. */
void sw_ask_for_project_folder(GtkWidget *owner, const char *project, SwChosenFunc chosen);
