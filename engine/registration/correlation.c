#include "registration/correlation.h"

#define CELLS_PER_SCENE 40
#define VOTER_RANGE 80 /* cells */
#define SHIFTS 64      /* along each axis */
#define SIDE (2 * VOTER_RANGE + SHIFTS)
#define LAYERS 16
#define LAYER_HEIGHT 1.5 /* cells */

#define HEADING_STEP (2 * SW_DEGREE)
#define HEADINGS 30   /* to either side */
#define PEAKS_APART 3 /* cells */

#define MOST_VOTERS G_MAXUINT8
#define STEEP 0.7 /* the greatest cosine between a voter's normal and the vertical */

typedef struct {
    guint8 occupied[LAYERS][SIDE][SIDE];
    guint8 votes[SHIFTS][SHIFTS]; /* for each shift, at its best heading */
    gint8 headings[SHIFTS][SHIFTS];
    SwVec3 voters[MOST_VOTERS]; /* levelled, in cells */
    guint n_voters;
} Ballot;

static double layer_of(double height)
{
    return height / LAYER_HEIGHT + LAYERS / 2.0;
}

static void mark_cloud(Ballot *ballot, const SwCloud *cloud, SwPose level_from_cloud, double cell)
{
    for (guint i = 0; i < cloud->count; i++) {
        SwVec3 at = sw_pose_apply(level_from_cloud, sw_cloud_position(cloud, i));
        double x = at.x / cell + SIDE / 2.0, y = at.y / cell + SIDE / 2.0;
        double layer = layer_of(at.z / cell);
        if (x >= 0 && x < SIDE && y >= 0 && y < SIDE && layer >= 0 && layer < LAYERS)
            ballot->occupied[(int)layer][(int)y][(int)x] = 1;
    }
}

/* The ground would vote for every shift alike, and most for the one that lays ring on ring. */
static void choose_voters(Ballot *ballot, const SwView *view, SwQuat level_from_view, double cell)
{
    SwVec3 upright[SW_VIEW_PROBES];
    guint count = 0;
    for (const SwProbe *probe = view->probes; probe < view->probes + view->n_probes; probe++) {
        SwVec3 at = sw_vec3_scale(sw_quat_apply(level_from_view, probe->position), 1 / cell);
        if (fabs(sw_quat_apply(level_from_view, probe->normal).z) < STEEP &&
            hypot(at.x, at.y) < VOTER_RANGE - 1 && layer_of(at.z) >= 0 && layer_of(at.z) < LAYERS)
            upright[count++] = at;
    }
    ballot->n_voters = MIN(count, MOST_VOTERS);
    for (guint i = 0; i < ballot->n_voters; i++)
        ballot->voters[i] = upright[i * count / ballot->n_voters];
}

static void vote(Ballot *ballot, int heading)
{
    guint8 votes[SHIFTS][SHIFTS] = {0};
    double cosine = cos(heading * HEADING_STEP), sine = sin(heading * HEADING_STEP);
    for (const SwVec3 *at = ballot->voters; at < ballot->voters + ballot->n_voters; at++) {
        int layer = (int)layer_of(at->z);
        int x = (int)(cosine * at->x - sine * at->y + VOTER_RANGE);
        int y = (int)(sine * at->x + cosine * at->y + VOTER_RANGE);
        for (int row = 0; row < SHIFTS; row++)
            for (int column = 0; column < SHIFTS; column++)
                votes[row][column] += ballot->occupied[layer][y + row][x + column];
    }
    for (int row = 0; row < SHIFTS; row++) {
        for (int column = 0; column < SHIFTS; column++) {
            if (votes[row][column] > ballot->votes[row][column]) {
                ballot->votes[row][column] = votes[row][column];
                ballot->headings[row][column] = (gint8)heading;
            }
        }
    }
}

/* The best shift and heading that is left, which is then struck out with its neighbours. */
static gboolean take_peak(Ballot *ballot, double cell, SwPose *move)
{
    int top_row = 0, top_column = 0;
    for (int row = 0; row < SHIFTS; row++) {
        for (int column = 0; column < SHIFTS; column++) {
            if (ballot->votes[row][column] > ballot->votes[top_row][top_column]) {
                top_row = row;
                top_column = column;
            }
        }
    }
    if (ballot->votes[top_row][top_column] == 0)
        return FALSE;
    *move =
        (SwPose){{(top_column - SHIFTS / 2.0) * cell, (top_row - SHIFTS / 2.0) * cell, 0},
                 sw_quat_from_euler(0, 0, ballot->headings[top_row][top_column] * HEADING_STEP)};
    for (int row = MAX(top_row - PEAKS_APART, 0); row < MIN(top_row + PEAKS_APART + 1, SHIFTS);
         row++)
        for (int column = MAX(top_column - PEAKS_APART, 0);
             column < MIN(top_column + PEAKS_APART + 1, SHIFTS); column++)
            ballot->votes[row][column] = 0;
    return TRUE;
}

guint sw_correlate(const SwCloud *cloud, const SwView *view, SwPose guess, guint wanted,
                   SwPose *poses)
{
    g_autofree Ballot *ballot = g_new0(Ballot, 1);
    double cell = view->scene_size / CELLS_PER_SCENE;
    SwPose level_from_view = {.rotation = sw_quat_between(view->up, sw_vec3(0, 0, 1))};
    SwPose cloud_from_level = sw_pose_compose(guess, sw_pose_inverse(level_from_view));
    mark_cloud(ballot, cloud, sw_pose_inverse(cloud_from_level), cell);
    choose_voters(ballot, view, level_from_view.rotation, cell);

    /* From the guess outwards, so that the lesser turn wins a tie. */
    for (int i = 0; i <= 2 * HEADINGS; i++)
        vote(ballot, i % 2 ? (i + 1) / 2 : -i / 2);

    guint count = 0;
    for (SwPose move; count < wanted && take_peak(ballot, cell, &move);)
        poses[count++] = sw_pose_compose(cloud_from_level, sw_pose_compose(move, level_from_view));
    return count;
}
