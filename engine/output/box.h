/* Boxes along the axes, both ends included. */
#pragma once

#include "base/vec3.h"

#include <glib.h>

typedef struct {
    SwVec3 low, high;
} SwBox;

#define SW_BOX_EMPTY ((SwBox){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}})
#define SW_BOX_ALL ((SwBox){{-INFINITY, -INFINITY, -INFINITY}, {INFINITY, INFINITY, INFINITY}})

static inline void sw_box_include(SwBox *box, SwVec3 point)
{
    box->low =
        sw_vec3(MIN(box->low.x, point.x), MIN(box->low.y, point.y), MIN(box->low.z, point.z));
    box->high =
        sw_vec3(MAX(box->high.x, point.x), MAX(box->high.y, point.y), MAX(box->high.z, point.z));
}

static inline gboolean sw_boxes_meet(SwBox a, SwBox b)
{
    return a.low.x <= b.high.x && b.low.x <= a.high.x && a.low.y <= b.high.y &&
           b.low.y <= a.high.y && a.low.z <= b.high.z && b.low.z <= a.high.z;
}

static inline gboolean sw_box_holds(SwBox box, SwVec3 point)
{
    return sw_boxes_meet(box, (SwBox){point, point});
}

static inline SwBox sw_box_intersect(SwBox a, SwBox b)
{
    return (SwBox){{MAX(a.low.x, b.low.x), MAX(a.low.y, b.low.y), MAX(a.low.z, b.low.z)},
                   {MIN(a.high.x, b.high.x), MIN(a.high.y, b.high.y), MIN(a.high.z, b.high.z)}};
}
