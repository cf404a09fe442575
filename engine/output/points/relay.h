/* Items that are worked on by several threads, but begun and ended one at a time and in order. */
#pragma once

#include <gio/gio.h>

#define SW_RELAY_MAX_LANES 8

/* All three steps of an item get the same lane, and no other item has it meanwhile. */
typedef gboolean (*SwRelayFunc)(guint item, guint lane, gpointer data, GError **error);

typedef struct {
    SwRelayFunc begin, work, end; /* `begin` and `end` may be NULL */
    gpointer data;
    int threads;               /* 0 for one per processor */
    GCancellable *cancellable; /* or NULL */
} SwRelay;

/* Stops at the first failure. */
gboolean sw_relay_run(const SwRelay *relay, guint n_items, GError **error);
