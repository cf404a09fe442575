#include "odometry/tracker/piece.h"

/* A sensor that stands still would fill the voxels with the same few traces. So once the map has a
 * few scans, the next must have moved by some share of a voxel. */
#define YOUNG_MAP_SCANS 8
#define LEAST_MOVE 0.4

void sw_piece_clear(SwPiece *piece)
{
    sw_follower_clear(&piece->follower);
}

void sw_piece_forget_map(SwPiece *piece)
{
    sw_estimator_forget_map(&piece->follower.estimator);
    piece->mapped_until = -1;
}

void sw_piece_offer_to_map(SwPiece *piece, const SwPreparedScan *scan, const SwSweep *sweep)
{
    SwEstimator *estimator = &piece->follower.estimator;
    if (scan->index <= piece->mapped_until || sweep->health == SW_HEALTH_LOST ||
        !sw_prepared_scan_is_usable(scan))
        return;
    piece->mapped_until = scan->index;
    if (estimator->surfaces.scans >= YOUNG_MAP_SCANS &&
        sw_pose_separation(piece->inserted_at, sweep->knots[0], scan->scene_size) <
            LEAST_MOVE * scan->voxel)
        return;
    sw_estimator_insert(estimator, scan, sweep);
    piece->inserted_at = sweep->knots[0];
}

void sw_piece_start(SwPiece *piece, const SwPreparedScan *first, SwKnot from, SwKnot to,
                    SwReleaseFunc release, gpointer data)
{
    piece->release = release;
    piece->release_data = data;
    sw_follower_start(&piece->follower, first, from, to);
}

static void release_oldest(SwPiece *piece)
{
    SwSweep sweep;
    SwStepCovariance covariance;
    const SwHeldScan *held = sw_estimator_pop(&piece->follower.estimator, &sweep, &covariance);

    /* Only a scan that has moved on, over a map of many views, says anything about the beams. */
    const SwSurfelMap *map = &piece->follower.estimator.surfaces;
    guint32 mapped = map->scans;
    sw_piece_offer_to_map(piece, &held->scan, &sweep);
    if (map->scans > MAX(mapped, 2 * YOUNG_MAP_SCANS) && sweep.health == SW_HEALTH_GOOD)
        sw_beam_bias_learn(&piece->beam_bias, &held->surfaces, &sweep);
    piece->release(held, &sweep, &covariance, piece->release_data);
}

void sw_piece_flush(SwPiece *piece)
{
    while (piece->follower.estimator.n_held > 0)
        release_oldest(piece);
}

void sw_piece_add(SwPiece *piece, const SwPreparedScan *scan)
{
    SwFollower *follower = &piece->follower;
    if (scan->end == scan->begin)
        sw_piece_flush(piece);

    SwHeldScan *held = sw_estimator_push(&follower->estimator, scan);
    sw_beam_bias_correct(&piece->beam_bias, &held->scan.thinned);
    sw_beam_bias_correct(&piece->beam_bias, &held->scan.features[SW_FEATURE_PICKED]);
    sw_follower_follow(follower, held);
    while (sw_estimator_is_full(&follower->estimator))
        release_oldest(piece);
}
