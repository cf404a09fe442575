/* A wrong pose shows only on the surfaces that face its error, and the ground and the walls along
 * the way coincide at any speed. So each direction is judged by itself. Evidence is counted in
 * places and not in points: the world contradicts a wrong pose in many, and a lorry a right one in
 * few, however large it looms. */
#include "registration/free-space.h"

#include "base/voxel-table.h"

#define DIRECTIONS 32
#define FACING 0.6F /* the least cosine between a normal and a direction */

#define PLACES_PER_REACH 4
#define PLACE_BITS 9
#define FULL_PLACE 6       /* probes, from which a place has its whole vote */
#define TRAFFIC_PLACES 1.5 /* more that may have moved, of those not known to stand still */
#define PRIOR_PLACES 2     /* the weight of what is assumed, so that a handful proves nothing */

typedef struct {
    guint16 judged[DIRECTIONS], seen_through[DIRECTIONS];
} Place;

typedef struct {
    float x[DIRECTIONS], y[DIRECTIONS], z[DIRECTIONS];
} Directions;

/* There is a tally of all probes, and one of those that are known to stand still. */
enum {
    ALL,
    STILL
};

typedef struct {
    const Directions *directions;
    double inverse_edge;
    Place *places;
    guint n_places;
    guint16 slots[1 << PLACE_BITS]; /* one more than the place's index; a few places share one */
} Tally;

typedef struct {
    float all[DIRECTIONS], against[DIRECTIONS];
} Votes;

/* A Fibonacci spiral over half of the sphere. */
static Directions spread_directions(void)
{
    const double cosine = -0.7373688780783197, sine = 0.6754902942615238; /* the golden angle */
    Directions directions;
    double x = 1, y = 0;
    for (int i = 0; i < DIRECTIONS; i++) {
        double z = (double)i / DIRECTIONS, level = sqrt(1 - z * z), turned = cosine * x - sine * y;
        directions.x[i] = (float)(level * x);
        directions.y[i] = (float)(level * y);
        directions.z[i] = (float)z;
        y = sine * x + cosine * y;
        x = turned;
    }
    return directions;
}

static void count_probe(Tally *tally, SwProbe probe, gboolean is_free)
{
    SwVoxelKey key = sw_voxel_key_at(probe.position, tally->inverse_edge);
    guint16 *slot = &tally->slots[sw_voxel_short_hash(key, PLACE_BITS)];
    if (*slot == 0) {
        tally->places[tally->n_places] = (Place){0};
        *slot = (guint16)++tally->n_places;
    }
    Place *place = &tally->places[*slot - 1];
    const Directions *ways = tally->directions;
    const float x = (float)probe.normal.x, y = (float)probe.normal.y, z = (float)probe.normal.z;
    for (int i = 0; i < DIRECTIONS; i++) {
        guint16 faces = fabsf(x * ways->x[i] + y * ways->y[i] + z * ways->z[i]) > FACING;
        place->judged[i] += faces;
        place->seen_through[i] += faces & is_free;
    }
}

/* Returns how many coincide, and adds those to the set. */
static guint look_at_probes(Tally tallies[2], const SwView *looking, const SwView *probed,
                            SwPose looking_from_probed, SwPose tally_from_probed,
                            SwProbeSet *coinciding)
{
    SwMat3 turn = sw_quat_to_mat3(looking_from_probed.rotation);
    SwMat3 tally_turn = sw_quat_to_mat3(tally_from_probed.rotation);
    guint count = 0;
    for (guint i = 0; i < probed->n_probes; i++) {
        const SwProbe *probe = &probed->probes[i];
        SwSight sight = sw_view_look(looking, sw_vec3_add(sw_mat3_apply(turn, probe->position),
                                                          looking_from_probed.translation));
        if (sight == SW_SIGHT_NONE)
            continue;
        SwProbe placed = {
            sw_vec3_add(sw_mat3_apply(tally_turn, probe->position), tally_from_probed.translation),
            sw_mat3_apply(tally_turn, probe->normal)};
        count_probe(&tallies[ALL], placed, sight == SW_SIGHT_FREE);
        if (probed->still.bits[i / 8] >> i % 8 & 1)
            count_probe(&tallies[STILL], placed, sight == SW_SIGHT_FREE);
        coinciding->bits[i / 8] |= (sight == SW_SIGHT_SURFACE) << i % 8;
        count += sight == SW_SIGHT_SURFACE;
    }
    return count;
}

/* The single worst place of each direction is put down to something that moved. */
static Votes count_votes(const Tally *tally)
{
    Votes votes = {0};
    float worst[DIRECTIONS] = {0};
    for (const Place *place = tally->places; place < tally->places + tally->n_places; place++) {
        for (int i = 0; i < DIRECTIONS; i++) {
            float vote = 1 / (float)MAX(place->judged[i], FULL_PLACE);
            float against = vote * (float)place->seen_through[i];
            votes.all[i] += vote * (float)place->judged[i];
            votes.against[i] += against;
            worst[i] = MAX(worst[i], against);
        }
    }
    for (int i = 0; i < DIRECTIONS; i++) {
        votes.all[i] -= worst[i];
        votes.against[i] -= worst[i];
    }
    return votes;
}

SwAgreement sw_free_space_check(const SwView *a, const SwView *b, SwPose a_from_b)
{
    Place places[2][1 << PLACE_BITS];
    const Directions directions = spread_directions();
    const double edge = MAX(a->reach, b->reach) / PLACES_PER_REACH;
    Tally tallies[2] = {{&directions, 1 / edge, places[ALL]},
                        {&directions, 1 / edge, places[STILL]}};

    /* The grid is set off, or the sensor's own plane and heading would cut everything in two. */
    const SwPose tally_from_a = {sw_vec3_scale(sw_vec3(edge, edge, edge), 0.37), SW_QUAT_IDENTITY};
    SwAgreement agreement = {.support = INFINITY};
    guint coinciding =
        look_at_probes(tallies, a, b, a_from_b, sw_pose_compose(tally_from_a, a_from_b),
                       &agreement.coinciding_in_b);
    coinciding +=
        look_at_probes(tallies, b, a, sw_pose_inverse(a_from_b), tally_from_a, &(SwProbeSet){0});
    agreement.coinciding = (double)coinciding / MAX(a->n_probes + b->n_probes, 1);

    /* What is known to stand still decides. The rest counts only where there is little of that. */
    Votes any = count_votes(&tallies[ALL]), still = count_votes(&tallies[STILL]);
    for (int i = 0; i < DIRECTIONS; i++) {
        double of_any = MAX(any.against[i] - TRAFFIC_PLACES, 0) / (any.all[i] + PRIOR_PLACES);
        double share = (still.against[i] + PRIOR_PLACES * of_any) / (still.all[i] + PRIOR_PLACES);
        agreement.contradiction = MAX(agreement.contradiction, share);
        agreement.support = MIN(agreement.support, any.all[i] - any.against[i]);
    }
    return agreement;
}
