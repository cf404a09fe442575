/* How other threads wake a main loop. */
#pragma once

#include <glib.h>

/* A source that calls its callback once, however often it has been made ready with
 * g_source_set_ready_time(). It outranks drawing, so that an animation cannot hold it up, and rests
 * for a frame after each call, so that it cannot hold up drawing. */
GSource *sw_wake_source_new(GMainContext *context, GSourceFunc callback, gpointer data,
                            GDestroyNotify free_data);
