#include "loops/birds-eye.h"

#include <stdlib.h>
#include <string.h>

#define HEADINGS 90
#define HEADINGS_APART 4  /* between two matches */
#define SIDE 48           /* of the grid of shifts, in cells */
#define RASTER (3 * SIDE) /* holds all marks, and every shift of each */
#define VOTERS 40
#define SAMPLES 96 /* of the marks, for refining */
#define REFINEMENTS 3

/* In cells. */
#define SAME_MARK 0.6
#define FIRST_REACH 1.5

/* A share is of at least this many marks, so that a handful proves nothing. */
#define LEAST_MARKS 24

typedef struct {
    SwPose level_from_keyframe; /* z is up, from the ground if that was seen */
    gboolean grounded;
    double cell;
    guint count;
    float x[SW_DESCRIPTOR_MAX_MARKS], y[SW_DESCRIPTOR_MAX_MARKS];
} Image;

/* from_from_to in the levelled frames. */
typedef struct {
    double heading, x, y;
    guint votes;
} Placement;

typedef struct {
    guint8 marks[RASTER][RASTER];
} Raster;

static void draw(Image *image, const SwPlaceDescriptor *descriptor)
{
    image->level_from_keyframe =
        (SwPose){{0, 0, descriptor->height},
                 sw_quat_between(sw_place_descriptor_up(descriptor), sw_vec3(0, 0, 1))};
    image->grounded = descriptor->height > 0;
    image->cell = descriptor->cell;
    image->count = 0;
    for (guint i = 0; i < descriptor->n_marks; i++) {
        const float *mark = descriptor->marks[i];
        SwVec3 p = sw_pose_apply(image->level_from_keyframe, sw_vec3(mark[0], mark[1], mark[2]));
        if (hypot(p.x, p.y) < SIDE * image->cell) {
            image->x[image->count] = (float)p.x;
            image->y[image->count++] = (float)p.y;
        }
    }
}

/* Within `reach` cells; or -1. */
static int nearest_mark(const Image *image, float x, float y, double reach)
{
    float least = (float)pow(reach * image->cell, 2);
    int nearest = -1;
    for (guint i = 0; i < image->count; i++) {
        float squared =
            (image->x[i] - x) * (image->x[i] - x) + (image->y[i] - y) * (image->y[i] - y);
        if (squared < least) {
            least = squared;
            nearest = (int)i;
        }
    }
    return nearest;
}

/* A mark counts at the four corners of its cell, since the true shift may lie on a border. */
static void rasterise(const Image *image, Raster *raster)
{
    for (guint i = 0; i < image->count; i++) {
        int row = (int)(image->x[i] / image->cell + RASTER / 2.0);
        int column = (int)(image->y[i] / image->cell + RASTER / 2.0);
        for (int corner = 0; corner < 4; corner++) {
            guint8 *marks = &raster->marks[row + corner / 2][column + corner % 2];
            *marks += *marks < G_MAXUINT8 / VOTERS;
        }
    }
}

/* Each voter votes for every shift that would lay it on a mark. The loops have fixed lengths, so
 * that the compiler vectorises them. */
static Placement vote(const Image *from, const Raster *raster, const Image *to, double heading)
{
    guint8 votes[SIDE * SIDE] = {0}, most = 0;
    double c = cos(heading), s = sin(heading);
    guint voters = MIN(to->count, VOTERS);
    for (guint k = 0; k < voters; k++) {
        guint j = k * to->count / voters;
        double row = (c * to->x[j] - s * to->y[j]) / from->cell + (RASTER - SIDE + 1) / 2.0;
        double column = (s * to->x[j] + c * to->y[j]) / from->cell + (RASTER - SIDE + 1) / 2.0;
        if (MIN(row, column) < 0 || MAX(row, column) > RASTER - SIDE)
            continue;
        gsize top = (guint)row, left = (guint)column;
        for (gsize x = 0; x < SIDE; x++)
            for (gsize y = 0; y < SIDE; y++)
                votes[x * SIDE + y] += raster->marks[top + x][left + y];
    }
    for (int i = 0; i < SIDE * SIDE; i++)
        most = MAX(most, votes[i]);
    div_t best = div((int)((guint8 *)memchr(votes, most, sizeof votes) - votes), SIDE);
    return (Placement){heading, (best.quot - SIDE / 2.0) * from->cell,
                       (best.rem - SIDE / 2.0) * from->cell, most};
}

/* One step of ICP in the plane. Returns about how many marks had a partner. */
static double refine(const Image *from, const Image *to, double reach, Placement *placement)
{
    double c = cos(placement->heading), s = sin(placement->heading), dot = 0, cross = 0;
    SwVec3 own = {0}, other = {0};
    guint count = 0, samples = MIN(to->count, SAMPLES);
    for (guint k = 0; k < samples; k++) {
        guint j = k * to->count / samples;
        int i = nearest_mark(from, (float)(c * to->x[j] - s * to->y[j] + placement->x),
                             (float)(s * to->x[j] + c * to->y[j] + placement->y), reach);
        if (i < 0)
            continue;
        SwVec3 a = sw_vec3(to->x[j], to->y[j], 0), b = sw_vec3(from->x[i], from->y[i], 0);
        own = sw_vec3_add(own, a);
        other = sw_vec3_add(other, b);
        dot += sw_vec3_dot(a, b);
        cross += sw_vec3_cross(a, b).z;
        count++;
    }
    if (count < 3)
        return count;
    double heading =
        atan2(cross - sw_vec3_cross(own, other).z / count, dot - sw_vec3_dot(own, other) / count);
    SwVec3 shift = sw_vec3_sub(other, sw_quat_apply(sw_quat_from_euler(0, 0, heading), own));
    *placement = (Placement){heading, shift.x / count, shift.y / count};
    return (double)count * to->count / samples;
}

static SwBirdsEyeMatch settle(const Image *from, const Image *to, Placement placement)
{
    for (int i = 0; i < REFINEMENTS; i++)
        refine(from, to, i == 0 ? FIRST_REACH : 1, &placement);
    double shared = refine(from, to, SAME_MARK, &placement);

    /* Without the ground under both, the sensors are taken to be equally high. */
    double rise = from->level_from_keyframe.translation.z - to->level_from_keyframe.translation.z;
    SwPose levelled = {{placement.x, placement.y, from->grounded && to->grounded ? 0 : rise},
                       sw_quat_from_euler(0, 0, placement.heading)};
    return (SwBirdsEyeMatch){
        sw_pose_between(from->level_from_keyframe,
                        sw_pose_compose(levelled, to->level_from_keyframe)),
        fmin(shared / sqrt(MAX(from->count, LEAST_MARKS) * MAX(to->count, LEAST_MARKS)), 1)};
}

guint sw_birds_eye_match(const SwPlaceDescriptor *from, const SwPlaceDescriptor *to, guint wanted,
                         SwBirdsEyeMatch *matches)
{
    Image fixed, moving;
    draw(&fixed, from);
    draw(&moving, to);
    Raster raster = {0};
    rasterise(&fixed, &raster);
    Placement placements[HEADINGS];
    for (int i = 0; i < HEADINGS; i++)
        placements[i] = vote(&fixed, &raster, &moving, 2 * G_PI * i / HEADINGS);

    guint found = 0;
    for (; found < wanted; found++) {
        int best = 0;
        for (int i = 1; i < HEADINGS; i++)
            if (placements[i].votes > placements[best].votes)
                best = i;
        if (placements[best].votes == 0)
            break;
        SwBirdsEyeMatch match = settle(&fixed, &moving, placements[best]);
        guint place = found;
        for (; place > 0 && matches[place - 1].likeness < match.likeness; place--)
            matches[place] = matches[place - 1];
        matches[place] = match;
        for (int i = -HEADINGS_APART; i <= HEADINGS_APART; i++)
            placements[(best + i + HEADINGS) % HEADINGS].votes = 0;
    }
    return found;
}
