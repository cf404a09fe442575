/* The search for the turn and shift that lay the bird's-eye image of one place on another's. */
#pragma once

#include "loops/place-descriptor.h"

typedef struct {
    SwPose from_from_to;
    double likeness; /* the share of the marks that coincide, from 0 to 1 */
} SwBirdsEyeMatch;

/* Tries every heading, and shifts of up to about a scene size and a half. Writes the `wanted` best
 * matches that differ in heading, best first, and returns how many there are. */
guint sw_birds_eye_match(const SwPlaceDescriptor *from, const SwPlaceDescriptor *to, guint wanted,
                         SwBirdsEyeMatch *matches);
