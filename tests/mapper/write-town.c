/* write-town SECONDS CAPTURE.pcap TRUTH.tum
 *
 * Simulates a ride that turns at random through the same few streets, for tests/bench/endurance.py.
 * A shorter ride is the start of a longer one. */
#include "demo/simulation-files.h"

#define BLOCKS_X 3
#define BLOCKS_Y 2
#define BLOCK 60.0 /* metres from one crossing to the next */
#define SPEED 4.0
#define LOTS_PER_SIDE 4

static void add_lot(SwWorld *world, SwPose world_from_lot, double yaw, SwRandom *random)
{
    double setback = sw_random_uniform(random, 8, 10.5);
    double height = sw_random_uniform(random, 4, 12);
    double width = sw_random_uniform(random, 6.5, 10);
    double along = sw_random_uniform(random, -4, 4);
    float plaster = sw_random_uniform(random, 60, 180);
    const SwSolid parts[] = {
        {SW_SHAPE_BOX, {0, setback + 4, height / 2}, {width, 8, height}, plaster},
        {SW_SHAPE_ROOF, {0, setback + 4, height + 1.5}, {width, 8.6, 3}, 70},
        {SW_SHAPE_CYLINDER, {along, 6, 1.75}, {0.35, 0.35, 3.5}, 50},
        {SW_SHAPE_SPHERE, {along, 6, 4.5}, {3.5, 3.5, 3.5}, 90, .softness = 0.7},
        {SW_SHAPE_BOX, {-along, 4.2, 0.8}, {4.2, 1.7, 1.3}, 140},
    };
    guint count = 2 + sw_random_index(random, G_N_ELEMENTS(parts) - 1);
    for (guint i = 0; i < count; i++) {
        SwSolid solid = parts[i];
        solid.centre = sw_pose_apply(world_from_lot, solid.centre);
        solid.yaw = yaw;
        sw_world_add(world, solid);
    }
}

/* The outer streets have houses on both sides too. */
static void build_town(SwWorld *world)
{
    SwRandom random = {1};
    sw_world_add_ground(world, 30);
    for (int x = -1; x <= BLOCKS_X; x++) {
        for (int y = -1; y <= BLOCKS_Y; y++) {
            for (int lot = 0; lot < 4 * LOTS_PER_SIDE; lot++) {
                int side = lot / LOTS_PER_SIDE;
                double yaw = side * G_PI / 2;
                SwPose block = {{(x + 0.5) * BLOCK, (y + 0.5) * BLOCK},
                                sw_quat_from_euler(0, 0, yaw)};
                SwPose kerb = {{10.5 * (lot % LOTS_PER_SIDE - 1.5), -BLOCK / 2}, SW_QUAT_IDENTITY};
                add_lot(world, sw_pose_compose(block, kerb), yaw, &random);
            }
        }
    }
}

static SwVec3 heading(int quarters)
{
    return sw_vec3(round(cos(quarters * G_PI / 2)), round(sin(quarters * G_PI / 2)), 0);
}

static gboolean is_in_town(SwVec3 crossing)
{
    return crossing.x >= 0 && crossing.x <= BLOCKS_X * BLOCK && crossing.y >= 0 &&
           crossing.y <= BLOCKS_Y * BLOCK;
}

static void plan_ride(SwSimulation *simulation, double seconds)
{
    SwRandom random = {2};
    SwVec3 crossing = {0, 0, 2};
    int quarters = 0;
    for (int street = 0; street * BLOCK / SPEED <= seconds + BLOCK / SPEED; street++) {
        SwVec3 lane = sw_vec3_scale(heading(quarters + 1), sw_random_uniform(&random, -1.5, 1.5));
        for (int tenths = 1; tenths < 10; tenths += 2) {
            SwVec3 at =
                sw_vec3_add(crossing, sw_vec3_scale(heading(quarters), BLOCK * tenths / 10));
            sw_simulation_add_waypoint(simulation, (street + (tenths - 1) / 10.0) * BLOCK / SPEED,
                                       sw_vec3_add(at, lane), quarters * G_PI / 2);
        }
        crossing = sw_vec3_add(crossing, sw_vec3_scale(heading(quarters), BLOCK));
        int turned;
        do {
            turned = quarters + (int)sw_random_index(&random, 3) - 1;
        } while (!is_in_town(sw_vec3_add(crossing, sw_vec3_scale(heading(turned), BLOCK))));
        quarters = turned;
    }
    simulation->duration = seconds;
}

static SwPose ride_with_sway(const SwSimulation *simulation, double time)
{
    SwPose sway = {
        {0}, sw_quat_from_euler(2 * SW_DEGREE * sin(1.9 * time), SW_DEGREE * sin(1.3 * time), 0)};
    return sw_pose_compose(sw_simulation_follow_waypoints(simulation, time), sway);
}

int main(int argc, char **argv)
{
    double seconds = argc == 4 ? g_ascii_strtod(argv[1], NULL) : 0;
    if (!(seconds > 0 && seconds < 1e5)) {
        g_printerr("Usage: write-town SECONDS CAPTURE.pcap TRUTH.tum\n");
        return 2;
    }
    g_autoptr(SwSimulation) town = sw_simulation_new();
    build_town(town->world);
    plan_ride(town, seconds);
    town->path = ride_with_sway;
    town->sensor.reach = 100;

    g_autoptr(GError) error = NULL;
    if (sw_simulation_write_truth(town, argv[3], &error) &&
        sw_simulation_write_capture(town, argv[2], NULL, &error))
        return 0;
    g_printerr("%s\n", error->message);
    return 1;
}
