/* Independent chunks of work on several threads.
 *
 * Cut the work into chunks that do not depend on the number of threads, give each its own result
 * and combine those in order: one thread and many then give the same bytes. */
#pragma once

#include <glib.h>

typedef void (*SwChunkFunc)(guint chunk, gpointer data);

/* Runs chunks 0 to count - 1 on the caller and on pooled threads, `threads` in all (0 for one per
 * processor), and returns when all are done. */
void sw_parallel_for(int threads, guint count, SwChunkFunc run, gpointer data);
