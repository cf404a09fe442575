/* What the asynchronous calls need of a mapper. */
#pragma once

#include "mapper/mapper.h"

/* The constructors, with the context that "changed" is to be emitted in. */
SwMapper *sw_mapper_create_in(GMainContext *context, const char *recording_path,
                              const char *project_path, const SwSettings *settings, gboolean force,
                              GError **error);
SwMapper *sw_mapper_open_in(GMainContext *context, const char *project_path, GError **error);

/* Runs `work` on another thread, after all that was queued before it. Takes the task. */
void sw_mapper_queue(SwMapper *self, GTask *task, GTaskThreadFunc work);

/* Returns at once, and ends whatever closing would have to wait for. */
void sw_mapper_announce_closing(SwMapper *self);
