/* Bird's-eye images made of descriptors, and the search for the turn and shift that lay one on
 * another. */
#pragma once

#include "loops/place-descriptor.h"

#define SW_BIRDS_EYE_MAX_MARKS SW_DESCRIPTOR_MAX_MARKS

typedef struct {
    SwPose level_from_keyframe; /* z is up, from the ground if that was seen */
    gboolean grounded;
    double cell;
    guint count;
    float x[SW_BIRDS_EYE_MAX_MARKS], y[SW_BIRDS_EYE_MAX_MARKS];
} SwBirdsEye;

typedef struct {
    SwPose from_from_to;
    double likeness; /* the share of the marks that coincide, from 0 to 1 */
} SwBirdsEyeMatch;

/* An empty image for the keyframe of this descriptor. */
void sw_birds_eye_init(SwBirdsEye *image, const SwPlaceDescriptor *descriptor);

/* Adds those marks of the keyframe or of a neighbour that are new, as long as there is room. */
void sw_birds_eye_add(SwBirdsEye *image, const SwPlaceDescriptor *descriptor,
                      SwPose keyframe_from_described);

/* Tries every heading, and shifts of up to about a scene size and a half. Writes the `wanted` best
 * matches that differ in heading, best first, and returns how many there are. */
guint sw_birds_eye_match(const SwBirdsEye *from, const SwBirdsEye *to, guint wanted,
                         SwBirdsEyeMatch *matches);
