/* The colours of the view, as 0xRRGGBB. Those that must be told apart differ in lightness as well
 * as in hue, and never by red against green. style.css gives the same to the sidebar. */
#pragma once

#include "graph/edge.h"
#include "viewer/look.h"

#include <gdk/gdk.h>

#define SW_BACKGROUND 0x13151B
#define SW_WHITE 0xFFFFFF
#define SW_GRID_COLOUR 0x2E323D
#define SW_FIRST_COLOUR 0x4FA8FF
#define SW_SECOND_COLOUR 0xFFB000
#define SW_REMOVED_COLOUR 0xFF5FA2
#define SW_FIX_COLOUR 0x7FDBFF
#define SW_REFUSED_FIX_COLOUR 0xFF3B30

#define SW_RAMP_STOPS 5

extern const guint32 sw_ramps[SW_COLOURING_COUNT][SW_RAMP_STOPS];
extern const guint32 sw_state_colours[SW_EDGE_REJECTED + 1];
extern const guint32 sw_health_colours[SW_HEALTH_COUNT];

GdkRGBA sw_rgba(guint32 colour);
