/* PROJ's objects, freed as they go out of scope. */
#pragma once

#include <glib.h>
#include <proj.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PJ, proj_destroy)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(PJ_CONTEXT, proj_context_destroy)

/* One that prints nothing, and fetches no grid from the network. */
static inline PJ_CONTEXT *sw_proj_context_new(void)
{
    PJ_CONTEXT *context = proj_context_create();
    proj_log_level(context, PJ_LOG_NONE);
    proj_context_set_enable_network(context, FALSE);
    return context;
}
