#include "interrupt.h"

#include <glib-unix.h>

struct SwInterrupt {
    GMainContext *context;
    GThread *thread;
    gint is_ending;
};

static gboolean cancel(gpointer cancellable)
{
    g_cancellable_cancel(cancellable);
    return G_SOURCE_REMOVE;
}

static gpointer watch(gpointer data)
{
    SwInterrupt *interrupt = data;
    while (!g_atomic_int_get(&interrupt->is_ending))
        g_main_context_iteration(interrupt->context, TRUE);
    return NULL;
}

SwInterrupt *sw_interrupt_new(GCancellable *cancellable)
{
    static const int signals[] = {SIGINT, SIGTERM};
    SwInterrupt *interrupt = g_new0(SwInterrupt, 1);
    interrupt->context = g_main_context_new();
    for (gsize i = 0; i < G_N_ELEMENTS(signals); i++) {
        g_autoptr(GSource) source = g_unix_signal_source_new(signals[i]);
        g_source_set_callback(source, cancel, g_object_ref(cancellable), g_object_unref);
        g_source_attach(source, interrupt->context);
    }
    interrupt->thread = g_thread_new("interrupt", watch, interrupt);
    return interrupt;
}

void sw_interrupt_free(SwInterrupt *interrupt)
{
    g_atomic_int_set(&interrupt->is_ending, TRUE);
    g_main_context_wakeup(interrupt->context);
    g_thread_join(interrupt->thread);
    g_main_context_unref(interrupt->context);
    g_free(interrupt);
}
