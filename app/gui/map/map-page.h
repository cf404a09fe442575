/* An open project: lays out the view, the sidebar and the bars, and speaks for the document. */
#pragma once

#include "map/document.h"
#include "viewer/viewer.h"

#include <adwaita.h>

#define SW_TYPE_MAP_PAGE (sw_map_page_get_type())
G_DECLARE_FINAL_TYPE(SwMapPage, sw_map_page, SW, MAP_PAGE, GtkBox)

/* Closes the mapper when the page is disposed of. */
SwMapPage *sw_map_page_new(SwMapper *mapper);

/* For a project that has just been created, whose mapping may have ended already. */
void sw_map_page_take_as_new(SwMapPage *self);

SwDocument *sw_map_page_get_document(SwMapPage *self);
SwViewer *sw_map_page_get_viewer(SwMapPage *self);
