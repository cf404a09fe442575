/* One unbroken piece of the path, in a frame of its own: scans go in, are followed, enter the map
 * once their motion is final, and come out again in order. */
#pragma once

#include "odometry/tracker/beam-bias.h"
#include "odometry/tracker/follower.h"

/* Takes a scan whose motion is final. The arguments hold for the call only. */
typedef void (*SwReleaseFunc)(const SwHeldScan *held, const SwSweep *piece_from_sensor,
                              const SwStepCovariance *covariance, gpointer data);

/* Zero-filled, its map must be forgotten and it must be started before use. */
typedef struct {
    SwFollower follower;
    SwBeamBias beam_bias;
    SwReleaseFunc release;
    gpointer release_data;
    gint64 mapped_until; /* the last scan that was offered to the map */
    SwPose inserted_at;
} SwPiece;

void sw_piece_clear(SwPiece *piece);

void sw_piece_forget_map(SwPiece *piece);

/* Adds a scan to the map, unless it is lost, brings nothing new, or was offered before. */
void sw_piece_offer_to_map(SwPiece *piece, const SwPreparedScan *scan, const SwSweep *sweep);

/* Gets ready for `first`, on the steady path through two poses, keeping the map. */
void sw_piece_start(SwPiece *piece, const SwPreparedScan *first, SwKnot from, SwKnot to,
                    SwReleaseFunc release, gpointer data);

void sw_piece_add(SwPiece *piece, const SwPreparedScan *scan);

/* Releases the scans that are still held. */
void sw_piece_flush(SwPiece *piece);
