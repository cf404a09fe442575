#include "odometry/relocation.h"

#include "registration/correlation.h"
#include "registration/search.h"

#define MAP_SCANS 4
#define PEAKS 5 /* of each correlation */
#define MOST_CANDIDATES (1 + 2 * PEAKS)

/* Beyond these the last trusted pose is out of a correlation's easy reach, and gets its own. */
#define FAR_SHIFT 0.3 /* scene sizes */
#define FAR_TURN (15 * SW_DEGREE)

/* Among so many poses some fit by chance, but not in this many places for every direction. */
#define LEAST_SUPPORT 4

#define LEAST_LEAD 1.25 /* by which a new pose must outdo any that lies elsewhere */

/* In resolutions. */
#define SAME_PLACE 2
#define RIVALS_APART 4

typedef struct {
    SwPose odometry_from_view;
    SwStepCheck check;
} Candidate;

typedef struct {
    const SwReferences *references;
    const SwTrackedScan *tracked;
    SwPose odometry_from_map; /* the map's frame is the newest reference's, which suits floats */
    SwSurfelMap map;
    SwCloud cloud;
    SwSearch search;
    Candidate candidates[MOST_CANDIDATES];
    guint count;
} Relocator;

/* A narrow sensor's scans are small, and it takes all of them to cover where it may look next. */
static void build_map(Relocator *relocator)
{
    const SwReferences *references = relocator->references;
    gboolean is_narrow = sw_view_is_narrow(&relocator->tracked->view);
    guint count = is_narrow ? references->count : MIN(references->count, MAP_SCANS);
    g_auto(SwCloud) placed = {0};
    for (guint i = references->count - count; i < references->count; i++) {
        const SwTrackedScan *reference = references->scans[i];
        SwSweep sweep =
            sw_sweep_move(&reference->sweep, sw_pose_inverse(relocator->odometry_from_map));
        sw_surfel_map_insert(&relocator->map, &reference->scan.thinned, &sweep,
                             sw_scan_spacing(&reference->scan));
        sw_sweep_deskew_into(&sweep, &reference->scan.thinned, &placed);
        for (guint k = 0; k < placed.count; k++)
            sw_cloud_append(&relocator->cloud, (SwPoint){placed.x[k], placed.y[k], placed.z[k]});
    }
}

static void try_start(Relocator *relocator, SwPose map_from_view)
{
    const SwTrackedScan *tracked = relocator->tracked;
    SwSweep deskewing = sw_tracked_scan_deskewing(tracked);
    SwSearch *search = &relocator->search;
    sw_search_aim(search, &relocator->map, &tracked->scan.picked, &deskewing,
                  (SwGuess){map_from_view, 4 * tracked->scan.voxel, 0.1});
    SwFound found = sw_found_choose(sw_search_descend(search, map_from_view, SW_MATCH_FINE),
                                    sw_search_descend(search, map_from_view, SW_MATCH_COARSE));
    SwPose pose = sw_pose_compose(relocator->odometry_from_map,
                                  sw_search_polish(search, found).map_from_sensor);
    relocator->candidates[relocator->count++] =
        (Candidate){pose, sw_references_check(relocator->references, tracked, pose, TRUE)};
}

static void try_around(Relocator *relocator, SwPose map_from_view)
{
    SwPose peaks[PEAKS];
    guint count =
        sw_correlate(&relocator->cloud, &relocator->tracked->view, map_from_view, PEAKS, peaks);
    for (guint i = 0; i < count; i++)
        try_start(relocator, peaks[i]);
}

static void gather_candidates(Relocator *relocator)
{
    const SwPreparedScan *scan = &relocator->tracked->scan;
    build_map(relocator);

    SwPose doubted =
        sw_pose_between(relocator->odometry_from_map, sw_tracked_scan_pose(relocator->tracked));
    try_start(relocator, doubted);
    try_around(relocator, doubted);
    if (sw_vec3_norm(doubted.translation) > FAR_SHIFT * scan->scene_size ||
        sw_quat_angle(doubted.rotation) > FAR_TURN)
        try_around(relocator, SW_POSE_IDENTITY);

    sw_search_clear(&relocator->search);
    sw_surfel_map_clear(&relocator->map);
    sw_cloud_clear(&relocator->cloud);
}

static gboolean lie_together(const Candidate *a, const Candidate *b, const SwView *view,
                             double resolutions)
{
    return sw_pose_separation(a->odometry_from_view, b->odometry_from_view, view->scene_size / 2) <
           resolutions * view->resolution;
}

static double merit_of(const Candidate *candidate)
{
    return sw_agreement_merit(candidate->check.coinciding, candidate->check.contradiction);
}

/* The greatest merit of the candidates that lie elsewhere. */
static double merit_of_rivals(const Relocator *relocator, const Candidate *best)
{
    double most = 0;
    for (const Candidate *other = relocator->candidates;
         other < relocator->candidates + relocator->count; other++)
        if (!lie_together(other, best, &relocator->tracked->view, RIVALS_APART))
            most = MAX(most, merit_of(other));
    return most;
}

SwRelocation sw_relocate(const SwReferences *references, const SwTrackedScan *tracked,
                         gboolean is_guess)
{
    Relocator relocator = {references, tracked,
                           sw_tracked_scan_pose(references->scans[references->count - 1])};
    gather_candidates(&relocator);

    Candidate doubted = {sw_tracked_scan_pose(tracked)};
    doubted.check = sw_references_check(references, tracked, doubted.odometry_from_view, TRUE);
    const Candidate *best = is_guess ? relocator.candidates : &doubted;
    for (guint i = 0; i < relocator.count; i++)
        if (merit_of(&relocator.candidates[i]) > merit_of(best))
            best = &relocator.candidates[i];

    /* A row of like pillars passes the check at every pillar. */
    double lead = merit_of(best) / MAX(merit_of_rivals(&relocator, best), 1e-6);
    gboolean is_proven = lead >= LEAST_LEAD && best->check.contradiction <= SW_CONTRADICTION &&
                         best->check.support >= LEAST_SUPPORT;
    if (lie_together(best, &doubted, &tracked->view, SAME_PLACE) && !(is_guess && is_proven))
        return (SwRelocation){.lead = lead};
    return (SwRelocation){is_proven, best->odometry_from_view};
}
