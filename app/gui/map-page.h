/* An open project: the view, the loops and the progress, with the actions on them. */
#pragma once

#include "mapper/mapper.h"

#include <adwaita.h>

#define SW_TYPE_MAP_PAGE (sw_map_page_get_type())
G_DECLARE_FINAL_TYPE(SwMapPage, sw_map_page, SW, MAP_PAGE, AdwBin)

/* For the window to offer under the prefix "map". All are disabled until there is a mapper. */
GActionGroup *sw_map_page_get_actions(SwMapPage *self);

/* At most once. */
void sw_map_page_set_mapper(SwMapPage *self, SwMapper *mapper);

/* Stops following the mapper, and cancels an export. */
void sw_map_page_close(SwMapPage *self);
