#include "demo/simulation.h"

/* Turns per second of the two prisms that draw a rosette. */
#define FIRST_PRISM_RATE 121.57
#define SECOND_PRISM_RATE (-77.73)

typedef struct {
    double time;
    double values[4]; /* x, y, z and yaw */
} Waypoint;

SwSimulatedSensor sw_simulated_spinner(guint beams, guint columns)
{
    return (SwSimulatedSensor){
        .pattern = SW_PATTERN_SPINNING,
        .beams = beams,
        .columns = columns,
        .lowest = (beams <= 16 ? -15 : -30.67) * SW_DEGREE,
        .highest = (beams <= 16 ? 15 : 10.67) * SW_DEGREE,
        .period = 0.1,
        .reach = 100,
        .noise = 0.01,
    };
}

SwSimulatedSensor sw_simulated_solid_state(double view, guint points)
{
    SwSimulatedSensor sensor = sw_simulated_spinner(1, points);
    sensor.pattern = SW_PATTERN_ROSETTE;
    sensor.lowest = -view / 2;
    sensor.highest = view / 2;
    return sensor;
}

SwSimulation *sw_simulation_new(void)
{
    SwSimulation *simulation = g_new(SwSimulation, 1);
    *simulation = (SwSimulation){
        .world = sw_world_new(),
        .sensor = sw_simulated_spinner(16, 360),
        .path = sw_simulation_follow_waypoints,
        .carrier_from_sensor = SW_QUAT_IDENTITY,
        .seed = 1,
        .waypoints = g_array_new(FALSE, FALSE, sizeof(Waypoint)),
    };
    return simulation;
}

void sw_simulation_free(SwSimulation *simulation)
{
    if (!simulation)
        return;
    sw_world_free(simulation->world);
    g_array_unref(simulation->waypoints);
    g_free(simulation);
}

void sw_simulation_add_waypoint(SwSimulation *simulation, double time, SwVec3 position, double yaw)
{
    Waypoint waypoint = {time, {position.x, position.y, position.z, yaw}};
    g_array_append_val(simulation->waypoints, waypoint);
    simulation->duration = time;
}

/* The harmonic mean of the rates on both sides, with which the curve never overshoots a waypoint
 * and so stays clear of walls (Fritsch and Butland, 1984). */
static double rate_at(const Waypoint *points, guint count, guint i, int axis)
{
    double rates[2];
    for (guint side = 0; side < 2; side++) {
        const Waypoint *end = &points[CLAMP(i + side, 1, count - 1)], *start = end - 1;
        rates[side] = (end->values[axis] - start->values[axis]) / (end->time - start->time);
    }
    return rates[0] * rates[1] > 0 ? 2 * rates[0] * rates[1] / (rates[0] + rates[1]) : 0;
}

static double hermite(const Waypoint *points, guint count, guint i, int axis, double time)
{
    if (count == 1)
        return points[0].values[axis];
    double span = points[i + 1].time - points[i].time;
    double u = CLAMP((time - points[i].time) / span, 0, 1), v = 1 - u;
    double rise = points[i + 1].values[axis] - points[i].values[axis];
    double bend = v * rate_at(points, count, i, axis) - u * rate_at(points, count, i + 1, axis);
    return points[i].values[axis] + rise * u * u * (3 - 2 * u) + span * u * v * bend;
}

SwPose sw_simulation_follow_waypoints(const SwSimulation *simulation, double time)
{
    guint count = simulation->waypoints->len, i = 0;
    if (count == 0)
        return SW_POSE_IDENTITY;
    const Waypoint *points = &g_array_index(simulation->waypoints, Waypoint, 0);
    while (i + 2 < count && points[i + 1].time <= time)
        i++;
    double values[4];
    for (int axis = 0; axis < 4; axis++)
        values[axis] = hermite(points, count, i, axis, time);
    return (SwPose){{values[0], values[1], values[2]}, sw_quat_exp(sw_vec3(0, 0, values[3]))};
}

/* Two waves on each axis, whose periods follow from the seed and never repeat together. */
static SwPose sway_at(const SwSimulation *simulation, double time, SwPose pose)
{
    static const double sizes[6] = {0.15, 0.15, 0.15, 0.3, 0.3, 0.8};
    SwRandom random = {simulation->seed};
    double step[6] = {0};
    for (int i = 0; i < 12; i++) {
        double hertz = sw_random_uniform(&random, 0.3, 1.3),
               phase = sw_random_uniform(&random, 0, 1);
        step[i % 6] += simulation->sway * sizes[i % 6] * sin(2 * G_PI * (hertz * time + phase));
    }
    return sw_pose_retract(pose, step);
}

SwPose sw_simulation_pose(const SwSimulation *simulation, double time)
{
    SwPose pose = simulation->path(simulation, time);
    if (simulation->sway > 0)
        pose = sway_at(simulation, time, pose);
    pose.rotation = sw_quat_multiply(pose.rotation, simulation->carrier_from_sensor);
    return pose;
}

guint sw_simulation_count_scans(const SwSimulation *simulation)
{
    return (guint)(simulation->duration / simulation->sensor.period + 1e-6);
}

SwRandom sw_simulation_random(const SwSimulation *simulation, guint index)
{
    SwRandom mixer = {simulation->seed << 32 ^ index};
    return (SwRandom){sw_random_bits(&mixer)};
}

gboolean sw_simulation_measure(const SwSimulation *simulation, double time, SwVec3 origin,
                               SwVec3 direction, SwRandom *random, SwEcho *echo)
{
    SwRay ray = {origin, direction, simulation->sensor.reach, time,
                 sw_random_uniform(random, 0, 1)};
    if (!sw_world_cast(simulation->world, &ray, echo))
        return FALSE;

    /* Three uniform draws add up to a bell of variance 1, at a fraction of a normal draw's cost. */
    double bell = 0;
    for (int i = 0; i < 3; i++)
        bell += sw_random_uniform(random, -1, 1);
    echo->range += simulation->sensor.noise * bell;
    double speckled = echo->reflectivity * sw_random_uniform(random, 0.95, 1.05);
    echo->reflectivity = (guint8)MIN(speckled + 0.5, 255);
    return echo->range > 0;
}

static SwVec3 beam_direction(const SwSimulatedSensor *sensor, guint beam, double time)
{
    double azimuth, elevation;
    if (sensor->pattern == SW_PATTERN_ROSETTE) {
        double first = 2 * G_PI * FIRST_PRISM_RATE * time;
        double second = 2 * G_PI * SECOND_PRISM_RATE * time;
        azimuth = sensor->highest * (cos(first) + cos(second)) / 2;
        elevation = sensor->highest * (sin(first) + sin(second)) / 2;
    } else {
        double step = (sensor->highest - sensor->lowest) / MAX(sensor->beams - 1, 1);
        azimuth = -2 * G_PI * time / sensor->period;
        elevation = sensor->lowest + step * beam;
    }
    return sw_vec3(cos(elevation) * cos(azimuth), cos(elevation) * sin(azimuth), sin(elevation));
}

void sw_simulation_scan(const SwSimulation *simulation, guint index, SwScan *scan)
{
    const SwSimulatedSensor *sensor = &simulation->sensor;
    SwRandom random = sw_simulation_random(simulation, index);
    scan->index = index;
    scan->time = index * sensor->period;
    scan->has_point_times = TRUE;
    scan->has_rings = sensor->pattern == SW_PATTERN_SPINNING;
    scan->cloud.count = 0;
    sw_cloud_reserve(&scan->cloud, sensor->beams * sensor->columns);

    for (guint column = 0; column < sensor->columns; column++) {
        double delay = sensor->period * column / sensor->columns, time = scan->time + delay;
        SwPose pose = sw_simulation_pose(simulation, time);
        for (guint beam = 0; beam < sensor->beams; beam++) {
            SwVec3 direction = beam_direction(sensor, beam, time);
            SwEcho echo;
            if (!sw_simulation_measure(simulation, time, pose.translation,
                                       sw_quat_apply(pose.rotation, direction), &random, &echo))
                continue;
            SwVec3 p = sw_vec3_scale(direction, echo.range);
            sw_cloud_append(&scan->cloud, (SwPoint){p.x, p.y, p.z, echo.reflectivity, delay, beam});
        }
    }
}
