/* A wrong pose shows only on the surfaces that face its error, and the ground and the walls along
 * the way coincide at any speed. So each direction is judged by itself. Evidence is counted in
 * places and not in points: the world contradicts a wrong pose in many, and a lorry a right one in
 * few, however large it looms. */
#include "registration/free-space.h"

#include "base/voxel-table.h"

#define DIRECTIONS 32
#define FACING 0.6F /* the least cosine between a normal and a direction */

#define PLACES_PER_SCENE 4
#define PLACE_BITS 9
#define FULL_PLACE 6  /* probes, from which a place has its whole vote */
#define PRIOR_PLACES 2 /* that are taken to agree, so that a handful proves nothing */

typedef struct {
    guint16 judged[DIRECTIONS], seen_through[DIRECTIONS];
} Place;

typedef struct {
    float x[DIRECTIONS], y[DIRECTIONS], z[DIRECTIONS];
    double inverse_edge;
    guint16 slots[1 << PLACE_BITS]; /* one more than the place's index; a few share one */
    guint n_places, sights[SW_SIGHT_FREE + 1];
} Tally;

/* A Fibonacci spiral over half of the sphere. */
static void spread_directions(Tally *tally)
{
    const double cosine = -0.7373688780783197, sine = 0.6754902942615238; /* the golden angle */
    double x = 1, y = 0;
    for (int i = 0; i < DIRECTIONS; i++) {
        double z = (double)i / DIRECTIONS, level = sqrt(1 - z * z), turned = cosine * x - sine * y;
        tally->x[i] = (float)(level * x);
        tally->y[i] = (float)(level * y);
        tally->z[i] = (float)z;
        y = sine * x + cosine * y;
        x = turned;
    }
}

static void count_probe(Tally *tally, Place *places, SwProbe probe, SwSight sight)
{
    SwVoxelKey key = sw_voxel_key_at(probe.position, tally->inverse_edge);
    guint16 *slot = &tally->slots[sw_voxel_short_hash(key, PLACE_BITS)];
    if (*slot == 0) {
        places[tally->n_places] = (Place){0};
        *slot = (guint16)++tally->n_places;
    }
    Place *place = &places[*slot - 1];
    const float x = (float)probe.normal.x, y = (float)probe.normal.y, z = (float)probe.normal.z;
    const guint16 is_free = sight == SW_SIGHT_FREE;
    for (int i = 0; i < DIRECTIONS; i++) {
        guint16 faces = fabsf(x * tally->x[i] + y * tally->y[i] + z * tally->z[i]) > FACING;
        place->judged[i] += faces;
        place->seen_through[i] += faces & is_free;
    }
    tally->sights[sight]++;
}

static void look_at_probes(Tally *tally, Place *places, const SwView *looking, const SwView *probed,
                           SwPose looking_from_probed, SwPose tally_from_probed)
{
    SwMat3 turn = sw_quat_to_mat3(looking_from_probed.rotation);
    SwMat3 tally_turn = sw_quat_to_mat3(tally_from_probed.rotation);
    for (const SwProbe *probe = probed->probes; probe < probed->probes + probed->n_probes; probe++) {
        SwSight sight = sw_view_look(looking, sw_vec3_add(sw_mat3_apply(turn, probe->position),
                                                          looking_from_probed.translation));
        if (sight == SW_SIGHT_NONE)
            continue;
        SwProbe placed = {
            sw_vec3_add(sw_mat3_apply(tally_turn, probe->position), tally_from_probed.translation),
            sw_mat3_apply(tally_turn, probe->normal)};
        count_probe(tally, places, placed, sight);
    }
}

static void weigh_places(const Place *places, guint count, SwAgreement *agreement)
{
    float judged[DIRECTIONS] = {0}, seen_through[DIRECTIONS] = {0}, worst[DIRECTIONS] = {0};
    for (const Place *place = places; place < places + count; place++) {
        for (int i = 0; i < DIRECTIONS; i++) {
            float vote = 1 / (float)MAX(place->judged[i], FULL_PLACE);
            float against = vote * (float)place->seen_through[i];
            judged[i] += vote * (float)place->judged[i];
            seen_through[i] += against;
            worst[i] = MAX(worst[i], against);
        }
    }
    agreement->support = INFINITY;
    for (int i = 0; i < DIRECTIONS; i++) {
        double share = (seen_through[i] - worst[i]) / (judged[i] - worst[i] + PRIOR_PLACES);
        agreement->contradiction = MAX(agreement->contradiction, share);
        agreement->support = MIN(agreement->support, judged[i] - seen_through[i]);
    }
}

SwAgreement sw_free_space_check(const SwView *a, const SwView *b, SwPose a_from_b)
{
    Place places[1 << PLACE_BITS];
    Tally tally = {.inverse_edge = 2 * PLACES_PER_SCENE / (a->scene_size + b->scene_size)};
    spread_directions(&tally);

    /* The grid is set off, or the sensor's own plane and heading would cut everything in two. */
    const double offset = 0.37 / tally.inverse_edge;
    const SwPose tally_from_a = {{offset, offset, offset}, SW_QUAT_IDENTITY};
    look_at_probes(&tally, places, a, b, a_from_b, sw_pose_compose(tally_from_a, a_from_b));
    look_at_probes(&tally, places, b, a, sw_pose_inverse(a_from_b), tally_from_a);

    double probes = MAX(a->n_probes + b->n_probes, 1);
    SwAgreement agreement = {.coinciding = tally.sights[SW_SIGHT_SURFACE] / probes,
                             .seen_through = tally.sights[SW_SIGHT_FREE] / probes};
    weigh_places(places, tally.n_places, &agreement);
    return agreement;
}
