/* The points stored with a project's keyframes, in the world's frame. One thread at a time. */
#pragma once

#include "output/points/point-source.h"
#include "project/project.h"

typedef struct {
    SwProject *project;
    SwMap *map;
    SwCloud cloud;
} SwKeyframeSource;

/* Holds on to the project's present map. The result has a piece for each keyframe, and is valid
 * until `keyframes` is cleared. */
SwPointSource sw_keyframe_source_init(SwKeyframeSource *keyframes, SwProject *project);
void sw_keyframe_source_clear(SwKeyframeSource *keyframes);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwKeyframeSource, sw_keyframe_source_clear)
