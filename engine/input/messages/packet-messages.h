/* Takes sensors' packets out of the messages in which their ROS drivers record them. */
#pragma once

#include "input/messages/wire.h"

/* Zero-filled is at its end. */
typedef struct {
    const struct SwPacketMessageType *type;
    SwMessage message;
    SwWire wire;
    guint64 packets_left;
    SwBytes frame; /* empty if the message has no header */
} SwUnwrapper;

/* FALSE if the message is of no type that holds packets. Its bytes must outlive the unwrapping. */
gboolean sw_unwrapper_start(SwUnwrapper *unwrapper, const SwMessage *message);

/* The next packet, on the message's channel and with its own time if it has one. */
gboolean sw_unwrapper_next(SwUnwrapper *unwrapper, SwMessage *packet);
