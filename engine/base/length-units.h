/* The units of length, other than metres, in which coordinates turn up. */
#pragma once

#define SW_FOOT 0.3048 /* metres */

typedef struct {
    const char *name; /* plural, untranslated */
    double metres;
} SwLengthUnit;

/* Ends with a row whose name is NULL. */
extern const SwLengthUnit sw_length_units[];

/* The unit that is this many metres long, to within 2%, or NULL. */
const SwLengthUnit *sw_length_unit_find(double metres);
