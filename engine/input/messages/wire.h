/* Reads the fields of a ROS message in either serialisation. It owns nothing. */
#pragma once

#include "input/clock.h"
#include "input/containers/container.h"

typedef struct {
    SwBytes bytes;      /* what is left; overruns as usual */
    const guint8 *base; /* CDR aligns each number to its size, counted from here; else NULL */
    gboolean big_endian;
} SwWire;

static inline SwWire sw_wire(const SwMessage *message)
{
    SwWire wire = {message->payload};
    if (message->channel->serialisation == SW_SERIALISATION_CDR) {
        wire.big_endian = (sw_bytes_u16_be(&wire.bytes) & 1) == 0;
        sw_bytes_skip(&wire.bytes, 2);
        wire.base = wire.bytes.data;
    }
    return wire;
}

static inline guint64 sw_wire_uint(SwWire *wire, gsize size)
{
    if (wire->base)
        sw_bytes_skip(&wire->bytes, (size - (gsize)(wire->bytes.data - wire->base) % size) % size);
    return sw_bytes_uint(&wire->bytes, size, wire->big_endian);
}

static inline double sw_wire_double(SwWire *wire)
{
    guint64 bits = sw_wire_uint(wire, sizeof bits);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* An array of bytes that has its length before it. */
static inline SwBytes sw_wire_array(SwWire *wire)
{
    guint64 size = sw_wire_uint(wire, 4);
    return sw_bytes_take(&wire->bytes, size);
}

static inline SwBytes sw_wire_string(SwWire *wire)
{
    SwBytes text = sw_wire_array(wire);
    return sw_bytes_head(text, strnlen((const char *)text.data, text.size));
}

static inline gint64 sw_wire_time(SwWire *wire)
{
    guint64 seconds = sw_wire_uint(wire, 4);
    return sw_nanoseconds(seconds, sw_wire_uint(wire, 4));
}

/* Consumes a std_msgs/Header, and gives its stamp. */
static inline gint64 sw_wire_framed_header(SwWire *wire, SwBytes *frame)
{
    if (!wire->base)
        sw_wire_uint(wire, 4);
    gint64 stamp = sw_wire_time(wire);
    *frame = sw_wire_string(wire);
    return stamp;
}
