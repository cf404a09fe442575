/* A simulated sensor on a path through a world. Time is in seconds from the start of the path.
 *
 * Change the fields freely, then ask for scans in any order and from any number of threads: a scan
 * depends only on the fields and its index. */
#pragma once

#include "base/random.h"
#include "demo/world.h"
#include "input/scan.h"

typedef enum {
    SW_PATTERN_SPINNING, /* a fan of beams that turns clockwise about z, starting along x */
    SW_PATTERN_ROSETTE,  /* a solid-state sensor's petals about x, which never repeat */
} SwPattern;

typedef struct {
    SwPattern pattern;
    guint beams, columns;   /* a scan is `columns` firings of all beams */
    double lowest, highest; /* elevations in radians; `highest` is the radius of a rosette */
    double period;          /* of a scan */
    double reach;
    double noise; /* standard deviation of a range */
} SwSimulatedSensor;

/* 10 Hz. Up to 16 beams span a VLP-16's elevations, and more an HDL-32E's. */
SwSimulatedSensor sw_simulated_spinner(guint beams, guint columns);

/* 10 Hz, with a round view that is `view` radians across. */
SwSimulatedSensor sw_simulated_solid_state(double view, guint points);

typedef struct SwSimulation SwSimulation;

/* Returns world_from_carrier. */
typedef SwPose (*SwPathFunc)(const SwSimulation *simulation, double time);

struct SwSimulation {
    SwWorld *world; /* owned */
    SwSimulatedSensor sensor;
    SwPathFunc path;         /* at first sw_simulation_follow_waypoints() */
    gconstpointer path_data; /* for a path of the caller's */
    SwQuat carrier_from_sensor;
    double sway; /* of a hand that carries it: about so many radians, and a third as many metres */
    double duration;
    guint64 seed;
    GArray *waypoints; /* private */
};

/* An empty world, and a spinner of 16 beams and 360 columns that stands at the origin. */
SwSimulation *sw_simulation_new(void);
void sw_simulation_free(SwSimulation *simulation);

/* Add them in rising time; each sets the duration. Yaw is not wrapped: a full turn adds 2 pi. */
void sw_simulation_add_waypoint(SwSimulation *simulation, double time, SwVec3 position, double yaw);

/* A smooth curve through the waypoints, which rests before the first and after the last. Two
 * waypoints give a steady speed from the very start. */
SwPose sw_simulation_follow_waypoints(const SwSimulation *simulation, double time);

/* The true world_from_sensor. */
SwPose sw_simulation_pose(const SwSimulation *simulation, double time);

guint sw_simulation_count_scans(const SwSimulation *simulation);

/* Fills `scan`. Its stamp is its first firing, index * period, and each point is in the frame that
 * the sensor had at that point's own time, as from a real sensor. */
void sw_simulation_scan(const SwSimulation *simulation, guint index, SwScan *scan);

/* For other ways of firing: the noise of a scan, and one noisy measurement along a ray in the
 * world's frame. */
SwRandom sw_simulation_random(const SwSimulation *simulation, guint index);
gboolean sw_simulation_measure(const SwSimulation *simulation, double time, SwVec3 origin,
                               SwVec3 direction, SwRandom *random, SwEcho *echo);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwSimulation, sw_simulation_free)
