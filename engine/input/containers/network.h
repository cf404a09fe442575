/* From a captured frame to its UDP payload: link layers, VLAN tags, IPv4 and UDP. */
#pragma once

#include "input/containers/fragments.h"

typedef struct SwLinkLayer SwLinkLayer;

typedef struct {
    guint32 source; /* IPv4 address */
    guint16 port;   /* of the destination; senders' own ports vary */
    SwBytes payload;
} SwDatagram;

/* `link_type` is one of libpcap's DLT_ values. NULL if it is not supported. */
const SwLinkLayer *sw_link_layer_find(int link_type);

/* TRUE if the frame holds or completes a whole UDP datagram. */
gboolean sw_network_unwrap(const SwLinkLayer *link, SwFragments *fragments, SwBytes frame,
                           SwDatagram *datagram);
