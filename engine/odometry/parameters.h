/* The parameters of the default tracker and of the front end around it. One set serves every sensor
 * and scene, so lengths are in voxels of the scan. docs/tracker.md says what each mechanism is
 * worth, from a benchmark that switches them off here. */
#pragma once

#include "registration/matches.h"

typedef struct {
    /* The window. */
    double knot_interval; /* seconds; a hand changes its rate of turn within one scan */
    double overlap; /* seconds of later scans that a scan is solved with, before it is mapped */
    double linear_noise;  /* m/s^2 of acceleration; points that hold a direction soon outweigh it */
    double angular_noise; /* rad/s^2 at least; with more, a car's path begins to pitch */
    double swing_share;   /* of the angular acceleration lately seen, that the noise rises to */

    /* An IMU. Its noise is several times a cheap one's, since no rig is rigid and no clock even. */
    double inertial_knot_interval; /* seconds; it shows the motion within a scan */
    double gyro_noise,
        force_noise;              /* rad/s and m/s^2 a root hertz, besides its samples' roughness */
    double gyro_walk, force_walk; /* of the biases, in a root second */
    double clock_walk;            /* seconds in a root second; two clocks drift apart */
    double tilt_walk;             /* radians in a root second, of the odometry frame */
    double longest_carry;         /* seconds along a free direction, before scans are weak */

    /* The solve. */
    double least_scale, most_scale; /* voxels; the kernel starts at twice the usual surprise */
    double final_scale;             /* voxels; the surfels' own thickness is added to it */
    double tolerance;               /* voxels of movement; well below the range noise */
    double rematch_move;            /* voxels; after less, few points have changed their cell */
    int iterations;

    /* Weak directions, in points that hold one. */
    double ample_support; /* with fewer, intensity edges are matched too */
    double fair_support;  /* with fewer, the noise of the normals is kept from pushing */
    double least_support; /* with fewer, the scan is weak */
    double bridging_hold; /* points a second, from which the prior bridges a few weak scans */
    double coasting; /* with less, the speed stays within this share of what it was; 0 lets it go */

    /* The map. */
    const SwSurfelRules *surfels;
    double least_move; /* voxels; a still sensor would fill the map with the same few traces */
    guint young_scans; /* all of so many are taken: a map from one place holds a slow sensor back */

    /* The front end. */
    double doubtful_score;    /* of the usual; with less, other guesses are tried */
    double start_patience;    /* seconds, over which a better place to start from is sought */
    gboolean votes_for_speed; /* at a start that surfaces leave in doubt */
    gboolean tracks_back;     /* to the first scan, from those that had a map to go by */
    gboolean checks_steps;    /* against free space, and searches where that fails */
} SwTrackerParameters;

extern const SwTrackerParameters sw_tracker_parameters;
