/* Tells which points do not belong to the still scene: those that other keyframes saw through,
 * those that travel with the sensor, and specks of dust, rain or snow. See docs/export.md.
 *
 * Any number of threads may use one cleaner at once. Its memory is bounded, and it is quickest when
 * asked about keyframes in their order. */
#pragma once

#include "project/project.h"

typedef struct SwCleaner SwCleaner;

/* Returns at once, and keeps a reference to `map`. The project must outlive the cleaner. */
SwCleaner *sw_cleaner_new(SwProject *project, SwMap *map);
void sw_cleaner_free(SwCleaner *cleaner);

/* As sw_project_load_map_cloud(), but quicker if the keyframe has just served to judge an earlier
 * one.
 */
gboolean sw_cleaner_load_cloud(SwCleaner *cleaner, int keyframe, SwCloud *cloud, GError **error);

/* Sets a byte of `removed` to 1 or 0 for each point of `cloud`. That is the keyframe's own, from
 * sw_project_load_map_cloud(), or any other in its frame whose times and rings say the same. Waits
 * for the disk. */
gboolean sw_cleaner_judge(SwCleaner *cleaner, int keyframe, const SwCloud *cloud, guint8 *removed,
                          GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwCleaner, sw_cleaner_free)
