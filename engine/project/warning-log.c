/* The warnings and notes that a project keeps. */
#include "project/project-private.h"

#include "base/i18n.h"

/* A recording that warns of every scan must not make each snapshot slow. */
#define MAX_WARNINGS 200

static void load_warning(SwRow *row, gpointer warnings)
{
    g_autofree char *text = g_utf8_make_valid(sw_row_text(row), -1);
    gboolean is_note = sw_row_integer(row, FALSE, TRUE);
    g_ptr_array_add(warnings, sw_warning_new(is_note, "%s", text));
}

gboolean sw_warnings_load(SwProject *project, GError **error)
{
    return sw_database_query(project->database, "warnings",
                             "SELECT text, is_note FROM warnings ORDER BY id", NULL, load_warning,
                             project->warnings, error);
}

static gboolean say_the_same(gconstpointer a, gconstpointer b)
{
    return g_str_equal(((const SwWarning *)a)->text, ((const SwWarning *)b)->text);
}

gboolean sw_warnings_store(SwProject *project, GError **error)
{
    GPtrArray *warnings = project->draft.warnings;
    for (guint i = 0; i < warnings->len;) {
        guint first = i;
        g_ptr_array_find_with_equal_func(warnings, warnings->pdata[i], say_the_same, &first);
        guint count = project->warnings->len + i;
        if (first < i || count > MAX_WARNINGS ||
            g_ptr_array_find_with_equal_func(project->warnings, warnings->pdata[i], say_the_same,
                                             NULL)) {
            g_ptr_array_remove_index(warnings, i);
            continue;
        }
        if (count == MAX_WARNINGS) {
            g_free(warnings->pdata[i]);
            warnings->pdata[i] =
                sw_warning_new(FALSE, _("There were more warnings than are listed."));
        }
        const SwWarning *warning = warnings->pdata[i++];
        if (!sw_database_run(project->database, "INSERT INTO warnings VALUES (NULL, ?, ?)",
                             SW_VALUES(SW_TEXT(warning->text), SW_INTEGER(warning->is_note)),
                             error))
            return FALSE;
    }
    return TRUE;
}

static GStrv copy_texts(SwProject *project, gboolean notes_only)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&project->mutex);
    g_autoptr(GStrvBuilder) texts = g_strv_builder_new();
    for (guint i = 0; i < project->warnings->len; i++) {
        const SwWarning *warning = g_ptr_array_index(project->warnings, i);
        if (warning->is_note || !notes_only)
            g_strv_builder_add(texts, warning->text);
    }
    return g_strv_builder_end(texts);
}

GStrv sw_project_get_warnings(SwProject *project)
{
    return copy_texts(project, FALSE);
}

GStrv sw_project_get_notes(SwProject *project)
{
    return copy_texts(project, TRUE);
}
