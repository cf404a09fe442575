/* From captured frames to sensors' packets: link layers, VLAN tags, IPv4 and UDP. */
#pragma once

#include "input/containers/container.h"

typedef struct SwLinkLayer SwLinkLayer;
typedef struct SwNetwork SwNetwork;

/* `link_type` is a file's number for it, or libpcap's. NULL if it is not supported. */
const SwLinkLayer *sw_link_layer_find(int link_type);

/* Says that a capture is of a link that is not supported, and returns FALSE. */
gboolean sw_link_layer_refuse(int link_type, const char *path, GError **error);

/* Each sender's address and destination port becomes one of `channels`, which are borrowed. */
SwNetwork *sw_network_new(SwChannels *channels);
void sw_network_free(SwNetwork *network);

/* TRUE if the frame holds or completes a whole UDP datagram. Leaves the packet's time alone. */
gboolean sw_network_unwrap(SwNetwork *network, const SwLinkLayer *link, SwBytes frame,
                           SwMessage *packet);
