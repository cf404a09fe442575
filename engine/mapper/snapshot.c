#include "mapper/snapshot.h"

static void clear_snapshot(gpointer data)
{
    SwSnapshot *snapshot = data;
    sw_map_unref(snapshot->map);
    g_strfreev(snapshot->warnings);
    g_strfreev(snapshot->notes);
    g_clear_error(&snapshot->error);
}

SwSnapshot *sw_snapshot_ref(SwSnapshot *snapshot)
{
    return g_atomic_rc_box_acquire(snapshot);
}

void sw_snapshot_unref(SwSnapshot *snapshot)
{
    if (snapshot)
        g_atomic_rc_box_release_full(snapshot, clear_snapshot);
}
