/* Height, speed and tracking health over time. A click or an arrow key emits "activated" with the
 * id of a keyframe. */
#pragma once

#include "map/document.h"

#include <adwaita.h>

#define SW_TYPE_TIMELINE (sw_timeline_get_type())
G_DECLARE_FINAL_TYPE(SwTimeline, sw_timeline, SW, TIMELINE, GtkWidget)

void sw_timeline_attach(SwTimeline *self, SwDocument *document);
