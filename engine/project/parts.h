/* The parts of a map: the sets of keyframes that trusted edges hold together. */
#pragma once

#include "project/map.h"

typedef struct SwParts SwParts;

/* A step that is neither loose nor disabled, or an accepted loop whose clouds coincide and which
 * nothing contradicts. */
gboolean sw_edge_is_trusted(const SwEdge *edge);

/* `is_cut` is NULL, or says for each keyframe whether to do without the step to it. Loops that
 * nobody asked for are then left out too: it may have taken a slide in those very steps to lay one
 * room on its twin. */
SwParts *sw_parts_new(const SwMap *map, const gboolean *is_cut);
void sw_parts_free(SwParts *parts);

void sw_parts_join(SwParts *parts, int first, int second);

/* The first keyframe of the part that holds this one. */
int sw_parts_find(SwParts *parts, int keyframe);

static inline gboolean sw_parts_are_joined(SwParts *parts, int first, int second)
{
    return sw_parts_find(parts, first) == sw_parts_find(parts, second);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwParts, sw_parts_free)
