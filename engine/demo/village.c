/* The scenes out of doors, and the houses, trees and street furniture that they are made of. */
#include "demo/scenes.h"

#define QUARTER (G_PI / 2)

/* The half axes of the ride around the square, and the time of a lap. */
#define RIDE_LENGTH 21.0
#define RIDE_WIDTH 14.5
#define LAP_SECONDS 34.0

/* Where a thing stands on the ground. It faces its own -y. */
typedef struct {
    SwWorld *world;
    double x, y, yaw;
} Plot;

static Plot plot_within(Plot plot, double x, double y, double yaw)
{
    double c = cos(plot.yaw), s = sin(plot.yaw);
    return (Plot){plot.world, plot.x + c * x - s * y, plot.y + s * x + c * y, plot.yaw + yaw};
}

/* `foot` is the middle of the part's underside, in the plot's frame. */
static SwSolid part(Plot plot, SwShape shape, SwVec3 foot, SwVec3 size, float reflectivity)
{
    Plot at = plot_within(plot, foot.x, foot.y, 0);
    return (SwSolid){shape, {at.x, at.y, foot.z + size.z / 2}, size, reflectivity, plot.yaw};
}

static void add(Plot plot, SwShape shape, SwVec3 foot, SwVec3 size, float reflectivity)
{
    sw_world_add(plot.world, part(plot, shape, foot, size, reflectivity));
}

static void add_round(Plot plot, SwShape shape, double bottom, double width, double height,
                      float reflectivity)
{
    add(plot, shape, sw_vec3(0, 0, bottom), sw_vec3(width, width, height), reflectivity);
}

static void add_windows(Plot plot, double width, double eaves)
{
    int bays = (int)(width / 2.2);
    for (int storey = 0; 2.7 * storey + 2.5 < eaves; storey++) {
        for (int bay = 0; bay < bays; bay++) {
            double x = (bay + 0.5) * width / bays - width / 2;
            if (storey == 0 && bay == bays / 2)
                add(plot, SW_SHAPE_PAINT, sw_vec3(x, 0, 0), sw_vec3(1.2, 0.1, 2.2), 35);
            else
                add(plot, SW_SHAPE_PAINT, sw_vec3(x, 0, 2.7 * storey + 1), sw_vec3(1.1, 0.1, 1.3),
                    12);
        }
    }
}

/* The plot is the middle of the front wall. */
static void add_house(Plot plot, double width, SwRandom *random)
{
    double depth = sw_random_uniform(random, 7, 9), eaves = sw_random_index(random, 3) ? 5.6 : 3.4;
    double rise = sw_random_uniform(random, 3, 4);
    float plaster = sw_random_uniform(random, 110, 200), tiles = sw_random_uniform(random, 60, 100);
    Plot middle = plot_within(plot, 0, depth / 2, 0);
    add(middle, SW_SHAPE_BOX, sw_vec3(0, 0, 0), sw_vec3(width, depth, eaves), plaster);
    if (sw_random_index(random, 2))
        add(middle, SW_SHAPE_ROOF, sw_vec3(0, 0, eaves), sw_vec3(width + 0.4, depth + 0.8, rise),
            tiles);
    else
        add(plot_within(middle, 0, 0, QUARTER), SW_SHAPE_ROOF, sw_vec3(0, 0, eaves),
            sw_vec3(depth + 0.4, width + 0.8, rise), tiles);
    add(middle, SW_SHAPE_BOX, sw_vec3(width / 4, -1, eaves), sw_vec3(0.7, 0.7, rise + 0.4), 130);
    add_windows(plot, width, eaves);
}

/* Houses side by side along the plot's x, from 0 to about `length`. */
static void add_terrace(Plot plot, double length, SwRandom *random)
{
    int count = (int)round(length / 9.5);
    for (int i = 0; i < count; i++) {
        double setback = sw_random_uniform(random, 0, 1.8);
        double skew = sw_random_uniform(random, -0.06, 0.06);
        double width = length / count - sw_random_uniform(random, 0.6, 2.4);
        add_house(plot_within(plot, (i + 0.5) * length / count, setback, skew), width, random);
    }
}

static void add_hall_with_tower(Plot plot)
{
    add(plot, SW_SHAPE_BOX, sw_vec3(0, 8, 0), sw_vec3(13, 10, 6), 190);
    add(plot, SW_SHAPE_ROOF, sw_vec3(0, 8, 6), sw_vec3(13.6, 10.8, 4.5), 70);
    add(plot, SW_SHAPE_BOX, sw_vec3(0, 2, 0), sw_vec3(4, 4, 12), 210);
    add(plot_within(plot, 0, 2, QUARTER), SW_SHAPE_ROOF, sw_vec3(0, 0, 12), sw_vec3(4.4, 4.6, 4),
        80);
    add(plot, SW_SHAPE_PAINT, sw_vec3(0, 0, 0), sw_vec3(1.8, 0.1, 3), 30);
    add(plot, SW_SHAPE_PAINT, sw_vec3(0, 0, 8.5), sw_vec3(1.2, 0.1, 2), 15);
    add_windows(plot_within(plot, 0, 3, 0), 13, 6);
}

static void add_tree(Plot plot, SwRandom *random)
{
    double width = sw_random_uniform(random, 3, 4.4), trunk = sw_random_uniform(random, 2.3, 2.9);
    add_round(plot, SW_SHAPE_CYLINDER, 0, 0.1 * width, trunk + 1, 50);
    SwSolid crown = part(plot, SW_SHAPE_SPHERE, sw_vec3(0, 0, trunk),
                         sw_vec3(width, width, 0.95 * width), sw_random_uniform(random, 70, 110));
    crown.softness = 0.7;
    sw_world_add(plot.world, crown);
}

static void add_lamp(Plot plot)
{
    add_round(plot, SW_SHAPE_CYLINDER, 0, 0.16, 3.4, 140);
    add_round(plot, SW_SHAPE_SPHERE, 3.35, 0.55, 0.55, 250);
}

static void add_bench(Plot plot)
{
    add(plot, SW_SHAPE_BOX, sw_vec3(0, 0, 0.38), sw_vec3(1.9, 0.5, 0.1), 170);
    add(plot, SW_SHAPE_BOX, sw_vec3(0, 0.25, 0.55), sw_vec3(1.9, 0.08, 0.4), 170);
    for (int side = -1; side <= 1; side += 2)
        add(plot, SW_SHAPE_BOX, sw_vec3(0.8 * side, 0, 0), sw_vec3(0.1, 0.5, 0.4), 40);
}

static void add_car(Plot plot, float paint)
{
    add(plot, SW_SHAPE_BOX, sw_vec3(0, 0, 0.25), sw_vec3(4.2, 1.75, 0.7), paint);
    add(plot, SW_SHAPE_BOX, sw_vec3(-0.3, 0, 0.95), sw_vec3(2.3, 1.55, 0.5), 25);
    for (int axle = -1; axle <= 1; axle += 2)
        add(plot, SW_SHAPE_BOX, sw_vec3(1.3 * axle, 0, 0), sw_vec3(0.55, 1.8, 0.5), 10);
}

static void add_stall(Plot plot)
{
    add(plot, SW_SHAPE_BOX, sw_vec3(0, 0, 0), sw_vec3(2.8, 1.2, 0.9), 120);
    add(plot, SW_SHAPE_ROOF, sw_vec3(0, 0, 2.2), sw_vec3(3.4, 2.4, 0.8), 230);
    for (int side = -1; side <= 1; side += 2)
        add(plot, SW_SHAPE_BOX, sw_vec3(1.4 * side, 0, 0), sw_vec3(0.1, 0.1, 2.3), 120);
}

/* Lawns crossed by two paths, with a fountain in the middle. */
static void add_green(Plot plot, SwRandom *random)
{
    add_round(plot, SW_SHAPE_CYLINDER, 0, 6, 0.6, 180);
    add_round(plot, SW_SHAPE_CYLINDER, 0, 0.7, 3, 200);
    add_round(plot, SW_SHAPE_SPHERE, 1.6, 2.6, 0.5, 220);
    add_round(plot, SW_SHAPE_SPHERE, 2.9, 1, 1, 240);
    for (int corner = 0; corner < 4; corner++) {
        double x = corner % 2 ? 1 : -1, y = corner / 2 ? 1 : -1;
        add(plot, SW_SHAPE_PAINT, sw_vec3(8 * x, 5.2 * y, -0.03), sw_vec3(13, 7.4, 0.06), 85);
        add_tree(plot_within(plot, 11 * x + y, 5.5 * y + 0.7 * x, 0), random);
        add_bench(plot_within(plot, 6.5 * x, 2.1 * y, y > 0 ? 0 : G_PI));
        add_lamp(plot_within(plot, 2.2 * x, 9.5 * y, 0));
        add_lamp(plot_within(plot, 16.5 * x, 2.2 * y, 0));
        add(plot, SW_SHAPE_BOX, sw_vec3(7.5 * x, 8.9 * y, 0), sw_vec3(7, 0.7, 0.8), 100);
    }
}

static void add_square(SwWorld *world)
{
    SwRandom random = {7};
    Plot centre = {world};
    sw_world_add_ground(world, 40);
    add_green(centre, &random);
    add_terrace(plot_within(centre, -33, 24, 0), 25, &random);
    add_hall_with_tower(plot_within(centre, 0, 23, 0));
    add_terrace(plot_within(centre, 8, 24, 0), 25, &random);
    add_terrace(plot_within(centre, 32, 21, -QUARTER), 42, &random);
    add_terrace(plot_within(centre, 33, -24, G_PI), 66, &random);
    add_terrace(plot_within(centre, -32, -21, QUARTER), 42, &random);
    for (int corner = 0; corner < 4; corner++) {
        double x = corner % 2 ? 1 : -1, y = corner / 2 ? 1 : -1;
        add_tree(plot_within(centre, 26 * x - y, 17 * y + x, 0), &random);
        add_tree(plot_within(centre, 37 * x, 26 * y, 0), &random);
        add_lamp(plot_within(centre, 14 * x, 17 * y, 0));
        add_lamp(plot_within(centre, 26 * x, 9 * y, 0));
    }
    for (int i = 0; i < 3; i++) {
        add_stall(plot_within(centre, 27, 4.6 * (i - 1), QUARTER));
        add_car(plot_within(centre, 6.5 * i - 11, -20.5, 0), 90 + 60 * i);
    }
    for (int stripe = 0; stripe < 8; stripe++)
        add(centre, SW_SHAPE_PAINT, sw_vec3(0, 11.5 + 1.2 * stripe, -0.03), sw_vec3(3.5, 0.6, 0.06),
            200);
}

/* Starts level and at rest. The sway is a bicycle's, and sweeps the beams across the gaps between
 * them. */
static SwPose ride_around(const SwSimulation *simulation, double time)
{
    double moving = time - tanh(time), angle = 2 * G_PI * moving / LAP_SECONDS;
    double c = cos(angle), s = sin(angle);
    return (SwPose){
        {RIDE_LENGTH * s, -RIDE_WIDTH * c, 2 + 0.03 * sin(3.1 * moving)},
        sw_quat_from_euler(3 * SW_DEGREE * sin(1.9 * moving), 2 * SW_DEGREE * sin(1.3 * moving),
                           atan2(RIDE_WIDTH * s, RIDE_LENGTH * c)),
    };
}

SwSimulation *sw_simulate_village(void)
{
    SwSimulation *simulation = sw_simulation_new();
    add_square(simulation->world);
    simulation->sensor = sw_simulated_spinner(16, 1800);
    simulation->sensor.reach = 70;
    simulation->path = ride_around;
    simulation->duration = 40;
    return simulation;
}

SwSimulation *sw_simulate_street(void)
{
    SwSimulation *simulation = sw_simulation_new();
    SwRandom random = {3};
    sw_world_add_ground(simulation->world, 30);
    for (int side = 0; side < 2; side++) {
        Plot kerb = plot_within((Plot){simulation->world, 40, 0, side * G_PI}, -80, 5, 0);
        add_terrace(plot_within(kerb, 0, 5, 0), 160, &random);
        for (int i = 0; i < 8; i++) {
            add_tree(plot_within(kerb, 20 * i + sw_random_uniform(&random, 0, 8), 1.5, 0), &random);
            add_lamp(plot_within(kerb, 20 * i + 14, 0.5, 0));
            add_car(plot_within(kerb, 20 * i + sw_random_uniform(&random, 0, 14), -1, 0), 150);
        }
    }
    sw_simulation_add_waypoint(simulation, 0, sw_vec3(0, 0, 1.8), 0);
    sw_simulation_add_waypoint(simulation, 10, sw_vec3(80, 0, 1.8), 0);
    return simulation;
}
