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

/* One that `is_unasked` says nothing if it changes nothing. */
void sw_job_bar_refine(SwJobBar *self, SwDocument *document, gboolean is_unasked);

/* `edit` needs no kind. */
void sw_job_bar_use_gnss(SwJobBar *self, SwDocument *document, SwEdit edit);

gboolean sw_job_bar_is_busy(SwJobBar *self);

/* Whether an edit that must wait for the mapping to end could be started now. */
gboolean sw_job_bar_can_edit(SwJobBar *self, SwDocument *document);

/* As sw_document_watch(), for whenever that may have changed. */
void sw_job_bar_watch(SwJobBar *self, SwDocument *document, GCallback callback, gpointer widget);
