/* The control points with their residuals, and the ways to add, pick and change them. */
#pragma once

#include "map/document.h"
#include "map/picker.h"

#include <adwaita.h>

#define SW_TYPE_CONTROL_LIST (sw_control_list_get_type())
G_DECLARE_FINAL_TYPE(SwControlList, sw_control_list, SW, CONTROL_LIST, GtkBox)

void sw_control_list_attach(SwControlList *self, SwDocument *document, SwViewer *viewer,
                            SwPicker *picker);
