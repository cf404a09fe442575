#include "map/document.h"

#include "base/i18n.h"
#include "common/text.h"
#include "mapper/mapper-async.h"

/* Milliseconds between updates while mapping runs, which leaves the processor to the engine. */
#define REFRESH_INTERVAL 200

struct _SwDocument {
    GObject parent;

    SwMapper *mapper;
    SwSnapshot *snapshot;
    SwAssessment assessment;
    SwSelection selection;
    guint refresh_source;
    gboolean is_closed;
};

G_DEFINE_FINAL_TYPE(SwDocument, sw_document, G_TYPE_OBJECT)

static guint changed_signal, map_changed_signal, selected_signal;
static guint notice_signal, doubt_signal, failed_signal;

/* A map that is only being begun has no points yet, and nothing wrong with it. */
static SwAssessment assess(const SwSnapshot *snapshot)
{
    SwAssessment assessment = sw_assess(snapshot->map);
    if (snapshot->map->n_keyframes == 0 && sw_mapper_state_is_active(snapshot->state)) {
        assessment.verdict = SW_MAP_SOUND;
        g_array_set_size(assessment.problems, 0);
    }
    return assessment;
}

static int find_again(const SwAssessment *assessment, const SwProblemKey *old)
{
    for (guint place = 0; place < assessment->problems->len; place++) {
        const SwProblemKey *key = &sw_assessment_problem(assessment, place)->key;
        if (sw_problem_key_covers(old, key) || sw_problem_key_covers(key, old))
            return (int)place + 1;
    }
    return SW_NO_PROBLEM;
}

static void take_new_map(SwDocument *self)
{
    const SwMapProblem *selected = sw_document_get_problem(self);
    G_GNUC_UNUSED g_auto(SwAssessment) old = self->assessment;
    self->assessment = assess(self->snapshot);
    if (selected)
        self->selection.problem = find_again(&self->assessment, &selected->key);
    g_signal_emit(self, map_changed_signal, 0);
    if (selected && self->selection.problem == SW_NO_PROBLEM)
        g_signal_emit(self, selected_signal, 0);
}

static void refresh(SwDocument *self)
{
    g_clear_handle_id(&self->refresh_source, g_source_remove);
    if (self->is_closed)
        return;
    g_autoptr(SwSnapshot) before = self->snapshot;
    const SwSnapshot *now = self->snapshot = sw_mapper_get_snapshot(self->mapper);
    if (before->map != now->map || (now->map->n_keyframes == 0 && before->state != now->state))
        take_new_map(self);
    if (self->selection.loop != SW_NO_LOOP && !sw_map_find_edge(now->map, self->selection.loop))
        sw_document_select(self, (SwSelection){self->selection.keyframe, SW_NO_LOOP});
    g_signal_emit(self, changed_signal, 0);
    if (now->error && !before->error)
        sw_document_fail(self, _("Mapping Stopped"), now->error);
}

static gboolean on_refresh_due(gpointer self)
{
    refresh(self);
    return G_SOURCE_REMOVE;
}

static void on_mapper_changed(SwDocument *self)
{
    if (!self->refresh_source)
        self->refresh_source = g_timeout_add(REFRESH_INTERVAL, on_refresh_due, self);
}

static void sw_document_finalize(GObject *object)
{
    SwDocument *self = SW_DOCUMENT(object);
    g_assert(self->is_closed);
    sw_assessment_clear(&self->assessment);
    sw_snapshot_unref(self->snapshot);
    g_object_unref(self->mapper);
    G_OBJECT_CLASS(sw_document_parent_class)->finalize(object);
}

static guint add_signal(const char *name, guint n_arguments, GType first, GType second)
{
    return g_signal_new(name, SW_TYPE_DOCUMENT, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE,
                        n_arguments, first, second);
}

static void sw_document_class_init(SwDocumentClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = sw_document_finalize;
    changed_signal = add_signal("changed", 0, 0, 0);
    map_changed_signal = add_signal("map-changed", 0, 0, 0);
    selected_signal = add_signal("selected", 0, 0, 0);
    notice_signal = add_signal("notice", 2, G_TYPE_STRING, G_TYPE_BOOLEAN);
    doubt_signal = add_signal("doubt", 1, G_TYPE_STRING, 0);
    failed_signal = add_signal("failed", 2, G_TYPE_STRING, G_TYPE_STRING);
}

static void sw_document_init(SwDocument *self)
{
    self->selection = SW_NO_SELECTION;
}

SwDocument *sw_document_new(SwMapper *mapper)
{
    SwDocument *self = g_object_new(SW_TYPE_DOCUMENT, NULL);
    self->mapper = g_object_ref(mapper);
    self->snapshot = sw_mapper_get_snapshot(mapper);
    self->assessment = assess(self->snapshot);
    g_signal_connect_swapped(mapper, "changed", G_CALLBACK(on_mapper_changed), self);
    return self;
}

static void on_closed(GObject *mapper, GAsyncResult *result, gpointer application)
{
    g_autoptr(GError) error = NULL;
    if (!sw_mapper_finish(SW_MAPPER(mapper), result, &error))
        g_printerr("scanweave: %s\n", error->message);
    g_application_release(application);
}

void sw_document_close(SwDocument *self)
{
    if (self->is_closed)
        return;
    self->is_closed = TRUE;
    g_signal_handlers_disconnect_by_data(self->mapper, self);
    g_clear_handle_id(&self->refresh_source, g_source_remove);
    g_application_hold(g_application_get_default());
    sw_mapper_close_async(self->mapper, on_closed, g_application_get_default());
}

void sw_document_watch(SwDocument *self, const char *signal, GCallback callback, gpointer widget)
{
    g_signal_connect_object(self, signal, callback, widget, G_CONNECT_SWAPPED);
    ((void (*)(gpointer))callback)(widget);
}

SwMapper *sw_document_get_mapper(SwDocument *self)
{
    return self->mapper;
}

const char *sw_document_get_path(SwDocument *self)
{
    return sw_project_get_path(sw_mapper_get_project(self->mapper));
}

const SwSnapshot *sw_document_get_snapshot(SwDocument *self)
{
    return self->snapshot;
}

SwMap *sw_document_get_map(SwDocument *self)
{
    return self->snapshot->map;
}

const SwAssessment *sw_document_get_assessment(SwDocument *self)
{
    return &self->assessment;
}

const SwMapProblem *sw_document_get_problem(SwDocument *self)
{
    int number = self->selection.problem;
    return number == SW_NO_PROBLEM ? NULL : sw_assessment_problem(&self->assessment, number - 1);
}

gboolean sw_document_is_editable(SwDocument *self)
{
    return !self->snapshot->read_only && self->snapshot->map->n_keyframes > 0;
}

SwSelection sw_document_get_selection(SwDocument *self)
{
    return self->selection;
}

void sw_document_select(SwDocument *self, SwSelection selection)
{
    if (self->is_closed ||
        (selection.keyframe == self->selection.keyframe && selection.loop == self->selection.loop &&
         selection.problem == self->selection.problem))
        return;
    self->selection = selection;
    g_signal_emit(self, selected_signal, 0);
}

void sw_document_announce(SwDocument *self, const char *text, gboolean offers_undo)
{
    if (!self->is_closed)
        g_signal_emit(self, notice_signal, 0, text, offers_undo);
}

void sw_document_fail(SwDocument *self, const char *heading, const GError *error)
{
    if (!self->is_closed && !g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
        g_signal_emit(self, failed_signal, 0, heading, error->message);
}

/* Ends an edit. FALSE if there is nothing more to tell. */
static gboolean finish_edit(SwDocument *self, GAsyncResult *result, SwEditOutcome *outcome)
{
    g_autoptr(GError) error = NULL;
    if (!sw_mapper_edit_finish(self->mapper, result, outcome, &error))
        sw_document_fail(self, _("Could Not Change the Map"), error);
    refresh(self);
    return outcome->name && !self->is_closed;
}

void sw_document_tell(SwDocument *self, const SwEditOutcome *outcome, const char *text)
{
    refresh(self);
    if (self->is_closed)
        return;
    if (outcome->warnings && outcome->warnings[0]) {
        g_autofree char *doubts = g_strjoinv("\n\n", outcome->warnings);
        g_signal_emit(self, doubt_signal, 0, doubts);
    } else {
        sw_document_announce(self, text, TRUE);
    }
}

static void on_edited(GObject *mapper, GAsyncResult *result, gpointer data)
{
    g_autoptr(SwDocument) self = data;
    g_auto(SwEditOutcome) outcome = {0};
    if (finish_edit(self, result, &outcome))
        sw_document_tell(self, &outcome, outcome.name);
}

static void on_undone(GObject *mapper, GAsyncResult *result, gpointer data)
{
    g_autoptr(SwDocument) self = data;
    g_auto(SwEditOutcome) outcome = {0};
    if (!finish_edit(self, result, &outcome))
        return;
    g_autofree char *text = g_strdup_printf(_("Undone: %s"), outcome.name);
    sw_document_announce(self, text, FALSE);
}

void sw_document_edit(SwDocument *self, const SwEdit *edit)
{
    sw_mapper_edit_async(self->mapper, edit, edit->kind == SW_EDIT_UNDO ? on_undone : on_edited,
                         g_object_ref(self));
}

char *sw_describe_moment(const SwMap *map, int keyframe)
{
    return sw_format_clock(sw_map_elapsed(map, keyframe));
}
