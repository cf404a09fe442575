/* Ready-made simulations. The caller frees each, and may first change its sensor, mounting, path
 * or duration, or add to its world. All but the village have a spinner of 16 x 360 rays. */
#pragma once

#include "demo/simulation.h"

/* The demo: 40 s and 16 x 1800 rays. A lap of 112 m ends at 35 s; the rest repeats its start. */
SwSimulation *sw_simulate_village(void);

/* 8 s once around a furnished room from (0, 0, 0) to (6, 4, 3). */
SwSimulation *sw_simulate_room(void);

/* 13 s up two flights of stairs, 3 m in all. */
SwSimulation *sw_simulate_stairwell(void);

/* 10 s at 1 m/s along x, in a corridor whose ends are out of reach. With posters on its walls, the
 * intensity shows the motion that the shape does not. */
SwSimulation *sw_simulate_corridor(gboolean painted);

/* 10 s at 8 m/s along x from the very start, between houses, trees and parked cars. */
SwSimulation *sw_simulate_street(void);

/* 30 s: around one room, along a hall, and the same way around its twin, 7 m further along x. The
 * second round starts 18 s after the first. */
SwSimulation *sw_simulate_twin_rooms(void);

/* 28 s: around one storey, up a shaft, and the same way around its twin, 3 m higher. The second
 * round starts 16 s after the first. */
SwSimulation *sw_simulate_twin_storeys(void);
