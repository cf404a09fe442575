/* Where a point's values lie in a record, and which of them Scanweave uses. */
#pragma once

#include "input/parsing/bytes.h"

typedef struct {
    char kind;   /* 'F' for floating point, 'I' for signed, 'U' for unsigned */
    guint8 size; /* bytes; 0 for a field that is absent */
} SwScalar;

typedef enum {
    SW_ROLE_X,
    SW_ROLE_Y,
    SW_ROLE_Z,
    SW_ROLE_INTENSITY,
    SW_ROLE_RING,
    SW_ROLE_TIME,
    SW_ROLE_NANOSECONDS, /* added to a time in whole seconds */
    SW_ROLE_TAG,         /* a Livox's byte, which marks noise */
    SW_ROLE_COUNT,
} SwRole;

typedef struct {
    SwScalar type;
    gsize offset;        /* of the first point's value */
    gsize stride;        /* from one point's value to the next */
    gsize width;         /* of all its values in one record */
    guint column;        /* its place among the values of a line of text */
    guint rank;          /* of its name; where several fields could serve, the lowest does */
    double scale, shift; /* from what is stored to metres; a scale of 0 leaves it as it is */
} SwField;

/* Zero-filled has no fields. */
typedef struct {
    SwField fields[SW_ROLE_COUNT];
    gsize record_size;
    guint columns;
    gboolean big_endian;
    gboolean time_is_curvature; /* some drivers keep milliseconds there; PCL keeps curvature */
} SwLayout;

gboolean sw_scalar_is_valid(SwScalar type);

/* Appends a field of `count` values to the record. FALSE if the record has grown too long. */
gboolean sw_layout_add(SwLayout *layout, SwBytes name, SwScalar type, guint64 count);

/* For a record whose fields come with their places. The size is set after the last. */
void sw_layout_place(SwLayout *layout, SwBytes name, SwScalar type, gsize offset);
void sw_layout_set_record_size(SwLayout *layout, gsize size);

/* Turns a layout of whole records into one where each field of all `points` lies together. */
void sw_layout_arrange_by_field(SwLayout *layout, gsize points);

static inline gboolean sw_layout_has(const SwLayout *layout, SwRole role)
{
    return layout->fields[role].type.size > 0;
}
