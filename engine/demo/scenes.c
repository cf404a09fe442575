/* The indoor scenes; those out of doors are in village.c. */
#include "demo/scenes.h"

#define QUARTER (G_PI / 2)

static void add_box_at(SwWorld *world, SwVec3 corner, SwVec3 low, SwVec3 high, float reflectivity)
{
    sw_world_add_box(world, sw_vec3_add(corner, low), sw_vec3_add(corner, high), reflectivity);
}

/* For a floor of 6 x 4 m. Leaves the middle free, and the first half of the wall at y = 0. */
static void furnish(SwWorld *world, SwVec3 corner)
{
    add_box_at(world, corner, sw_vec3(0, 2.6, 0), sw_vec3(0.6, 4, 2.1), 45);
    add_box_at(world, corner, sw_vec3(2.2, 3.3, 0), sw_vec3(4, 4, 1), 120);
    add_box_at(world, corner, sw_vec3(5.5, 0.4, 0), sw_vec3(6, 1.8, 1.1), 70);
    add_box_at(world, corner, sw_vec3(3.4, 0, 1.4), sw_vec3(4.9, 0.4, 1.9), 160);
    sw_world_add_pole(world, sw_vec3_add(corner, sw_vec3(5.4, 3.4, 0)), 0.2, 1.7, 200);
}

/* Once around an ellipse in the middle of that floor, from its lowest y, turning with it. */
static void walk_round(SwSimulation *simulation, SwVec3 corner, double start, double seconds)
{
    for (int i = 0; i <= 16; i++) {
        double angle = i * G_PI / 8;
        SwVec3 place = {3 + 1.5 * sin(angle), 2 - 0.7 * cos(angle), 1.3};
        sw_simulation_add_waypoint(simulation, start + seconds * i / 16, sw_vec3_add(corner, place),
                                   QUARTER * (1 - cos(angle)));
    }
}

SwSimulation *sw_simulate_room(void)
{
    SwSimulation *simulation = sw_simulation_new();
    SwVec3 corner = {0};
    sw_world_add_box(simulation->world, corner, sw_vec3(6, 4, 3), 90);
    furnish(simulation->world, corner);
    walk_round(simulation, corner, 0, 8);
    return simulation;
}

/* Two flights of ten steps, each followed by its landing. */
static void add_stairs(SwWorld *world, double floor)
{
    for (int step = 0; step < 10; step++) {
        double run = 0.3 * step, top = floor + 0.15 * (step + 1);
        sw_world_add_box(world, sw_vec3(1.5 + run, 0, top - 0.3), sw_vec3(1.8 + run, 1.3, top), 60);
        sw_world_add_box(world, sw_vec3(4.2 - run, 1.7, top + 1.2),
                         sw_vec3(4.5 - run, 3, top + 1.5), 60);
    }
    sw_world_add_box(world, sw_vec3(4.5, 0, floor + 1.3), sw_vec3(6, 3, floor + 1.5), 75);
    sw_world_add_box(world, sw_vec3(0, 0, floor + 2.8), sw_vec3(1.5, 3, floor + 3), 75);
}

SwSimulation *sw_simulate_stairwell(void)
{
    SwSimulation *simulation = sw_simulation_new();
    sw_world_add_box(simulation->world, sw_vec3(0, 0, 0), sw_vec3(6, 3, 9), 100);
    add_stairs(simulation->world, 0);
    add_stairs(simulation->world, 3);
    sw_simulation_add_waypoint(simulation, 0, sw_vec3(0.8, 0.7, 1.3), 0);
    sw_simulation_add_waypoint(simulation, 1, sw_vec3(1.4, 0.7, 1.35), 0);
    sw_simulation_add_waypoint(simulation, 5, sw_vec3(4.5, 0.7, 2.8), 0);
    sw_simulation_add_waypoint(simulation, 6.5, sw_vec3(5.2, 1.5, 2.8), QUARTER);
    sw_simulation_add_waypoint(simulation, 8, sw_vec3(4.6, 2.3, 2.85), G_PI);
    sw_simulation_add_waypoint(simulation, 12, sw_vec3(1.5, 2.3, 4.3), G_PI);
    sw_simulation_add_waypoint(simulation, 13, sw_vec3(0.8, 2.3, 4.3), G_PI);
    return simulation;
}

SwSimulation *sw_simulate_corridor(gboolean painted)
{
    SwSimulation *simulation = sw_simulation_new();
    sw_world_add_box(simulation->world, sw_vec3(-120, -1.3, 0), sw_vec3(140, 1.3, 2.8), 50);
    SwRandom random = {1};
    for (int i = 0; painted && i < 60; i++) {
        SwVec3 low = {i - 20 + sw_random_uniform(&random, 0, 0.8), i % 2 ? 1.2 : -1.4, 0.7};
        SwVec3 size = {sw_random_uniform(&random, 0.4, 1.1), 0.2, 1.3};
        sw_world_add_paint(simulation->world, low, sw_vec3_add(low, size),
                           sw_random_uniform(&random, 150, 240));
    }
    sw_simulation_add_waypoint(simulation, 0, sw_vec3(0, 0, 1.3), 0);
    sw_simulation_add_waypoint(simulation, 10, sw_vec3(10, 0, 1.3), 0);
    return simulation;
}

SwSimulation *sw_simulate_twin_rooms(void)
{
    SwSimulation *simulation = sw_simulation_new();
    SwWorld *world = simulation->world;
    sw_world_add_box(world, sw_vec3(0, -2.5, 0), sw_vec3(13, 4, 3), 90);
    sw_world_add_box(world, sw_vec3(6, -0.2, 0), sw_vec3(7, 4, 3), 90);
    for (int twin = 0; twin < 2; twin++) {
        SwVec3 corner = {7 * twin, 0, 0};
        add_box_at(world, corner, sw_vec3(0, -0.2, 0), sw_vec3(1.8, 0, 3), 90);
        add_box_at(world, corner, sw_vec3(3.3, -0.2, 0), sw_vec3(6, 0, 3), 90);
        furnish(world, corner);
    }
    walk_round(simulation, sw_vec3(0, 0, 0), 0, 8);
    sw_simulation_add_waypoint(simulation, 10.5, sw_vec3(2.6, -0.9, 1.3), 0);
    sw_simulation_add_waypoint(simulation, 13, sw_vec3(6, -1.4, 1.3), 0);
    sw_simulation_add_waypoint(simulation, 15.5, sw_vec3(9.3, -0.9, 1.3), 0);
    walk_round(simulation, sw_vec3(7, 0, 0), 18, 8);
    sw_simulation_add_waypoint(simulation, 30, sw_vec3(11.5, 2, 1.3), QUARTER);
    return simulation;
}

SwSimulation *sw_simulate_twin_storeys(void)
{
    SwSimulation *simulation = sw_simulation_new();
    SwWorld *world = simulation->world;
    sw_world_add_box(world, sw_vec3(0, 0, 0), sw_vec3(6, 4, 6), 90);
    for (int twin = 0; twin < 2; twin++) {
        /* A ceiling with a square opening in one corner. */
        SwVec3 corner = {0, 0, 3 * twin};
        add_box_at(world, corner, sw_vec3(2, 0, 2.8), sw_vec3(6, 4, 3), 90);
        add_box_at(world, corner, sw_vec3(0, 2, 2.8), sw_vec3(2, 4, 3), 90);
        furnish(world, corner);
    }
    walk_round(simulation, sw_vec3(0, 0, 0), 0, 8);
    sw_simulation_add_waypoint(simulation, 10, sw_vec3(1, 1, 1.5), 0);
    sw_simulation_add_waypoint(simulation, 14, sw_vec3(1, 1, 4.1), 0);
    walk_round(simulation, sw_vec3(0, 0, 3), 16, 8);
    sw_simulation_add_waypoint(simulation, 28, sw_vec3(4.5, 2, 4.3), QUARTER);
    return simulation;
}
