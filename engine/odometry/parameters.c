#include "odometry/parameters.h"

const SwTrackerParameters sw_tracker_parameters = {
    .knot_interval = 0.05,
    .overlap = 0.09,
    .linear_noise = 1,
    .angular_noise = 0.7,
    .swing_share = 1,

    .inertial_knot_interval = 0.025,
    .gyro_noise = 1e-3,
    .force_noise = 0.02,
    .gyro_walk = 1e-4,
    .force_walk = 1e-3,
    .clock_walk = 1e-4,
    .tilt_walk = 3e-4,
    .longest_carry = 2,

    .least_scale = 0.8,
    .most_scale = 4,
    .final_scale = 0.1,
    .tolerance = 0.02,
    .rematch_move = 0.3,
    .iterations = 30,

    .ample_support = 200,
    .fair_support = 15,
    .least_support = 3,
    .bridging_hold = 15,
    .coasting = 0.1,

    .surfels = &sw_surfel_rules,
    .least_move = 0.4,
    .young_scans = 30,

    .doubtful_score = 0.7,
    .start_patience = 3,
    .votes_for_speed = TRUE,
    .tracks_back = TRUE,
    .checks_steps = TRUE,
};
