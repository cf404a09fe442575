/* A whole recording in memory, and assertions about it. */
#pragma once

#include "base/error.h"
#include "input/recording.h"
#include "support/support.h"

typedef struct {
    SwRecording *recording; /* read to its end */
    const SwRecordingInfo *info;
    SwScan *scans;
    guint count;
    GString *warnings; /* one a line */
} Reading;

/* Asserts that reading succeeds, with rising stamps and progress. `settings` may be NULL. */
Reading *reading_new(const char *path, const SwSettings *settings);
void reading_free(Reading *reading);

/* The same points, each measured at the same time after its recording's first stamp. */
void assert_same_scans(const Reading *actual, const Reading *expected, double seconds);

void assert_contains(const char *text, const char *part);

/* Opening fails with a message that names the path and holds `cause`. */
void assert_refused(const char *path, const SwSettings *settings, SwErrorCode code,
                    const char *cause);

/* Reads many damaged copies of a file. Each may fail, but only with a message, and any points that
 * it gives must be finite. */
void assert_survives_damage(const char *name, const GString *content);

/* Writes into the test's scratch folder, making sub-folders. The caller frees the path. */
char *write_file(const char *name, const GString *content);

/* Appends `size` bytes of an unsigned integer. */
void append_uint(GString *to, guint64 value, gsize size, gboolean big_endian);

GString *append_all(GString *to, const GString *content);

/* Caps the memory meanwhile, unless a sanitizer needs more. */
#define MEMORY_CAP (256 << 20)
void run_in_little_memory(void (*test)(void));

G_DEFINE_AUTOPTR_CLEANUP_FUNC(Reading, reading_free)
