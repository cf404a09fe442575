/* The name and the surveyed coordinates of one control point. */
#pragma once

#include "map/document.h"

#include <adwaita.h>

#define SW_TYPE_CONTROL_DIALOG (sw_control_dialog_get_type())
G_DECLARE_FINAL_TYPE(SwControlDialog, sw_control_dialog, SW, CONTROL_DIALOG, AdwWindow)

/* Saving replaces the document's point of that name, or adds it if there is none. */
void sw_control_dialog_present(GtkWidget *parent, SwDocument *document,
                               const SwControlPoint *point);

/* NULL if there is no such point. */
const SwControlPoint *sw_find_control_point(const SwMap *map, const char *name);

/* Starts the edit that puts `point` in place of the one called `name`, or after the others if there
 * is none. NULL removes it. */
void sw_replace_control_point(SwDocument *document, const char *name, const SwControlPoint *point);
