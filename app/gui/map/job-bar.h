/* A long job on a document, with its progress and Cancel. The bar is visible while the job runs,
 * and cancels it when the window closes. */
#pragma once

#include "map/document.h"

#include <adwaita.h>

#define SW_TYPE_JOB_BAR (sw_job_bar_get_type())
G_DECLARE_FINAL_TYPE(SwJobBar, sw_job_bar, SW, JOB_BAR, GtkBox)

void sw_job_bar_export(SwJobBar *self, SwDocument *document, const char *path,
                       const SwExportOptions *options);
void sw_job_bar_find_loops(SwJobBar *self, SwDocument *document);
void sw_job_bar_align(SwJobBar *self, SwDocument *document, const SwMapProblem *problems,
                      guint count);

gboolean sw_job_bar_is_busy(SwJobBar *self);
