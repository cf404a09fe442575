/* What a bag's tf_static says of its sensors: which are on one rig, and where. */
#pragma once

#include "input/messages/frame-tree.h"
#include "input/streams/probes.h"

typedef struct {
    SwFrameTree *tree;
    GPtrArray *lidars; /* the frames that are named like a LiDAR's */
} SwMountings;

SwMountings sw_mountings_new(void);
void sw_mountings_clear(SwMountings *mountings);
void sw_mountings_add(SwMountings *mountings, const SwMessage *transforms);

/* For clouds in the frame of a vehicle that carries one LiDAR, where that is. Else zeros. */
SwSensorRig sw_mountings_find_origin(const SwMountings *mountings, const char *frame);

/* Appends to the SwCloudOffer of single sensors those of their rigs: one of all topics, and then
 * one for each topic that has several sensors. */
void sw_rigs_offer(GPtrArray *offers, const SwMountings *mountings, const SwBag *bag);
