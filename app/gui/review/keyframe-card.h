/* The selected keyframe, with a switch for the step of odometry that leads to it. Hidden while no
 * keyframe is selected. */
#pragma once

#include "map/document.h"

#include <adwaita.h>

#define SW_TYPE_KEYFRAME_CARD (sw_keyframe_card_get_type())
G_DECLARE_FINAL_TYPE(SwKeyframeCard, sw_keyframe_card, SW, KEYFRAME_CARD, GtkBox)

void sw_keyframe_card_attach(SwKeyframeCard *self, SwDocument *document);
