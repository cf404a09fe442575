/* Turns Ctrl-C and SIGTERM into a cancellation, also while the main thread is busy. */
#pragma once

#include <gio/gio.h>

typedef struct SwInterrupt SwInterrupt;

/* The same signal a second time ends the program at once. */
SwInterrupt *sw_interrupt_new(GCancellable *cancellable);
void sw_interrupt_free(SwInterrupt *interrupt);
