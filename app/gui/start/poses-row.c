#include "start/poses-row.h"

#include "base/i18n.h"
#include "common/choosers.h"
#include "common/widget.h"

struct _SwPosesRow {
    AdwComboRow parent;

    GtkStringList *titles;
    GPtrArray *values; /* one for each title; the first is "" */
    guint chosen;
};

G_DEFINE_FINAL_TYPE(SwPosesRow, sw_poses_row, ADW_TYPE_COMBO_ROW)

static guint changed_signal;

/* Gives its place in the list. */
static guint add(SwPosesRow *self, const char *poses)
{
    guint place = 0;
    if (g_ptr_array_find_with_equal_func(self->values, poses, g_str_equal, &place))
        return place;
    g_autofree char *title = g_file_test(poses, G_FILE_TEST_IS_REGULAR)
                                 ? g_filename_display_basename(poses)
                                 : g_filename_display_name(poses);
    g_ptr_array_add(self->values, g_strdup(poses));
    gtk_string_list_append(self->titles, title);
    return self->values->len - 1;
}

void sw_poses_row_offer(SwPosesRow *self, const char *const *candidates)
{
    for (; *candidates; candidates++)
        add(self, *candidates);
}

static const char *find_advice(const SwPosesRow *self)
{
    if (self->chosen > 0)
        return _("Used as guesses, or as they are by Given Poses");
    return self->values->len > 1 ? _("Poses came with this recording. Choose them to use them")
                                 : _("A TUM or KITTI file from another program, if you have one");
}

void sw_poses_row_set_misfit(SwPosesRow *self, const char *message)
{
    adw_action_row_set_subtitle(ADW_ACTION_ROW(self), message ? message : find_advice(self));
    sw_widget_set_css_class(self, "error", message != NULL);
}

static void on_selected(SwPosesRow *self)
{
    guint selected = adw_combo_row_get_selected(ADW_COMBO_ROW(self));
    if (sw_widget_is_gone(self) || selected == self->chosen || selected >= self->values->len)
        return;
    self->chosen = selected;
    g_signal_emit(self, changed_signal, 0, self->values->pdata[selected]);
}

/* The same file is looked at again, since it may have been put right. */
static void on_file_chosen(GtkWidget *widget, const char *path)
{
    SwPosesRow *self = SW_POSES_ROW(widget);
    self->chosen = add(self, path);
    adw_combo_row_set_selected(ADW_COMBO_ROW(self), self->chosen);
    g_signal_emit(self, changed_signal, 0, path);
}

static void on_choose(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_choose_file(widget, _("Choose a File of Poses"), NULL, on_file_chosen);
}

static void sw_poses_row_finalize(GObject *object)
{
    g_ptr_array_unref(SW_POSES_ROW(object)->values);
    G_OBJECT_CLASS(sw_poses_row_parent_class)->finalize(object);
}

static void sw_poses_row_class_init(SwPosesRowClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    G_OBJECT_CLASS(klass)->finalize = sw_poses_row_finalize;
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("start/poses-row.ui"));
    gtk_widget_class_bind_template_child(widget, SwPosesRow, titles);
    gtk_widget_class_install_action(widget, "poses.choose", NULL, on_choose);
    changed_signal = g_signal_new("changed", SW_TYPE_POSES_ROW, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                  NULL, G_TYPE_NONE, 1, G_TYPE_STRING);
}

static void sw_poses_row_init(SwPosesRow *self)
{
    self->values = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(self->values, g_strdup(""));
    gtk_widget_init_template(GTK_WIDGET(self));
    g_signal_connect(self, "notify::selected", G_CALLBACK(on_selected), NULL);
}
