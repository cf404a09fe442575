/* Where a mapping run and those who steer it meet: its state, its progress and the wake-up call.
 * Any thread may call, and only the two calls named "wait" ever do. */
#pragma once

#include "mapper/snapshot.h"

typedef struct SwControl SwControl;

/* `wake` is made ready whenever there is something new to show. The state starts as stopped. */
SwControl *sw_control_new(GSource *wake);
void sw_control_free(SwControl *control);

void sw_control_announce(SwControl *control);

/* For those who steer. */

/* `stored` is the share of the recording that the run will only replay. */
void sw_control_start(SwControl *control, double stored);
void sw_control_set_paused(SwControl *control, gboolean paused);
void sw_control_stop(SwControl *control);
gboolean sw_control_is_active(SwControl *control);

/* FALSE if the run failed. */
gboolean sw_control_wait_for_end(SwControl *control, GError **error);

/* Fills in the state, the error, and how far the present run is and has to go. */
void sw_control_describe(SwControl *control, SwSnapshot *snapshot);

/* For the run. */

/* Returns once the run is not paused. FALSE if it is to stop. */
gboolean sw_control_wait_for_turn(SwControl *control);

void sw_control_set_progress(SwControl *control, double progress);

/* Takes `error`, which is NULL unless the run failed. */
void sw_control_end(SwControl *control, GError *error);
