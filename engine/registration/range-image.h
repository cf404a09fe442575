/* The rays of one sensor during one scan, by direction. It assumes no pattern and no density: a
 * query finds the nearest rays on each side of a direction, wherever those are. */
#pragma once

#include "base/sensor-rig.h"

#define SW_RANGE_IMAGE_ROWS 256
#define SW_RANGE_IMAGE_COLUMNS 512

/* Only the first so many points of a cloud can be numbered. */
#define SW_RANGE_IMAGE_MAX_POINTS 65536

typedef struct {
    SwVec3 origin;

    /* A bit for each pixel that has a ray. A row repeats 32 columns of each end at the other. */
    guint8 occupied[SW_RANGE_IMAGE_ROWS][SW_RANGE_IMAGE_COLUMNS / 8 + 16];

    /* The shortest ray of each such pixel: its range in the high half, and its point's index. */
    guint32 rays[SW_RANGE_IMAGE_ROWS][SW_RANGE_IMAGE_COLUMNS];
} SwRangeImage;

typedef enum {
    SW_SIGHT_NONE,    /* hidden, out of view, or between a nearer and a farther surface */
    SW_SIGHT_SURFACE, /* a ray ended there */
    SW_SIGHT_FREE,    /* rays passed it on all sides, and none ended near it */
} SwSight;

/* Replaces the rays by those from one sensor of the rig to its points. */
void sw_range_image_fill(SwRangeImage *image, const SwCloud *points, const SwSensorRig *rig,
                         guint sensor);

/* What the sensor saw at a position, give or take `radius` metres across the ray and `margin`
 * along it. */
SwSight sw_range_image_look(const SwRangeImage *image, SwVec3 position, double radius,
                            double margin);

/* The normal of the surface at one of the image's own `points`, from its neighbours that are at
 * least `spacing` metres to the side. FALSE if it has too few. */
gboolean sw_range_image_normal(const SwRangeImage *image, const SwCloud *points, SwVec3 position,
                               double spacing, SwVec3 *normal);
