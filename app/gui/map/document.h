/* An open project as the widgets of a window share it: the state on show, the selection, and the
 * way to edit it. Main thread only.
 *
 * Signals: "changed" for any newer state, after "map-changed" if the map is another; "selected";
 * and, for the window to tell the user, "notice" (text, whether to offer Undo), "doubt" (text,
 * after an edit) and "failed" (heading, text). */
#pragma once

#include "mapper/mapper.h"
#include "project/assessment.h"
#include "viewer/look.h"

#define SW_TYPE_DOCUMENT (sw_document_get_type())
G_DECLARE_FINAL_TYPE(SwDocument, sw_document, SW, DOCUMENT, GObject)

SwDocument *sw_document_new(SwMapper *mapper);

/* Ends the signals. The application stays until the project's file is closed. */
void sw_document_close(SwDocument *self);

/* Calls `callback` with `widget` now, and at each `signal` for as long as the widget lives. */
void sw_document_watch(SwDocument *self, const char *signal, GCallback callback, gpointer widget);

SwMapper *sw_document_get_mapper(SwDocument *self);
const char *sw_document_get_path(SwDocument *self);

/* These last until the next "changed". */
const SwSnapshot *sw_document_get_snapshot(SwDocument *self);
SwMap *sw_document_get_map(SwDocument *self);
const SwAssessment *sw_document_get_assessment(SwDocument *self);

/* Whether there is a map, and it may be changed. */
gboolean sw_document_is_editable(SwDocument *self);

SwSelection sw_document_get_selection(SwDocument *self);
void sw_document_select(SwDocument *self, SwSelection selection);

/* The selected problem, or NULL. It stays selected while it grows or shrinks. */
const SwMapProblem *sw_document_get_problem(SwDocument *self);

/* Starts an edit. What comes of it is told by the signals. */
void sw_document_edit(SwDocument *self, const SwEdit *edit);

/* For work that was started on the mapper itself. An edit is told by its warnings, or else by
 * `text`. A cancellation is no failure. */
void sw_document_announce(SwDocument *self, const char *text, gboolean offers_undo);
void sw_document_tell(SwDocument *self, const SwEditOutcome *outcome, const char *text);
void sw_document_fail(SwDocument *self, const char *heading, const GError *error);

/* When a keyframe was, as "0:32". The caller frees it. */
char *sw_describe_moment(const SwMap *map, int keyframe);
