/* Gravity in the graph: each keyframe whose vertical an IMU has measured is held to one vertical.
 */
#pragma once

#include <glib.h>

/* `poses` holds the keyframes as the SwFactors place them, and then any other variables. `plumbs`
 * holds an SwPlumb per keyframe id. Appends a pose for the vertical of each connected part, and a
 * factor for each keyframe that has a plumb. */
void sw_plumbs_add(GArray *factors, GArray *poses, const GArray *plumbs);
