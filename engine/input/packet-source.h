/* A recording of any sensor's packets in any container. */
#pragma once

#include "input/containers/packets.h"
#include "input/source.h"

SwSource *sw_packet_source_open(const SwPacketContainer *container, const SwSourceContext *context,
                                GError **error);
