/* What is written over the picture: the key to the colours, the axes, the scale, and the names of
 * control points. */
#pragma once

#include "viewer/scene.h"

#include <gtk/gtk.h>

void sw_legend_snapshot(GtkWidget *viewer, GtkSnapshot *snapshot, const SwScene *scene,
                        const SwMap *map, const SwLook *look, const SwCamera *camera);
