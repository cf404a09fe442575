#include "mapper/wake.h"

#define REST (G_USEC_PER_SEC / 60)

typedef struct {
    GSource source;
    gint64 rested;
} Wake;

static gboolean dispatch(GSource *source, GSourceFunc callback, gpointer data)
{
    Wake *wake = (Wake *)source;
    if (g_source_get_time(source) < wake->rested) {
        g_source_set_ready_time(source, wake->rested);
        return G_SOURCE_CONTINUE;
    }
    g_source_set_ready_time(source, -1);
    gboolean again = callback(data);
    wake->rested = g_get_monotonic_time() + REST;
    return again;
}

GSource *sw_wake_source_new(GMainContext *context, GSourceFunc callback, gpointer data,
                            GDestroyNotify free_data)
{
    static GSourceFuncs functions = {.dispatch = dispatch};
    GSource *source = g_source_new(&functions, sizeof(Wake));
    g_source_set_callback(source, callback, data, free_data);
    g_source_attach(source, context);
    return source;
}
