#include "export/crop-grid.h"

#include "base/i18n.h"
#include "common/text.h"
#include "common/widget.h"

#define FIELD(name) G_STRUCT_OFFSET(SwExportOptions, name)

static const struct {
    const char *title;
    gsize ends[2];
} limits[] = {
    {N_("Time (s)"), {FIELD(from), FIELD(to)}},
    {N_("Range (m)"), {FIELD(min_range), FIELD(max_range)}},
    {N_("X, easting"), {FIELD(box.low.x), FIELD(box.high.x)}},
    {N_("Y, northing"), {FIELD(box.low.y), FIELD(box.high.y)}},
    {N_("Z, height"), {FIELD(box.low.z), FIELD(box.high.z)}},
};

struct _SwCropGrid {
    GtkGrid parent;

    GtkWidget *entries[G_N_ELEMENTS(limits)][2];
};

G_DEFINE_FINAL_TYPE(SwCropGrid, sw_crop_grid, GTK_TYPE_GRID)

static guint changed_signal;

static gboolean read_entry(GtkWidget *entry, double *value)
{
    const char *text = gtk_editable_get_text(GTK_EDITABLE(entry));
    gboolean is_valid = !*text || !gtk_widget_get_sensitive(entry) || sw_parse_number(text, value);
    sw_widget_set_css_class(entry, "error", !is_valid);
    return is_valid;
}

gboolean sw_crop_grid_read(SwCropGrid *self, SwExportOptions *options)
{
    gboolean is_valid = TRUE;
    for (gsize i = 0; i < G_N_ELEMENTS(limits); i++) {
        for (int end = 0; end < 2; end++)
            is_valid &=
                read_entry(self->entries[i][end], G_STRUCT_MEMBER_P(options, limits[i].ends[end]));
    }
    return is_valid;
}

void sw_crop_grid_set_for_cloud(SwCropGrid *self, gboolean is_cloud)
{
    for (gsize i = 1; i < G_N_ELEMENTS(limits); i++) {
        gtk_widget_set_sensitive(self->entries[i][0], is_cloud);
        gtk_widget_set_sensitive(self->entries[i][1], is_cloud);
    }
}

static void on_changed(SwCropGrid *self)
{
    g_signal_emit(self, changed_signal, 0);
}

static void sw_crop_grid_class_init(SwCropGridClass *klass)
{
    changed_signal = g_signal_new("changed", SW_TYPE_CROP_GRID, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                  NULL, G_TYPE_NONE, 0);
}

static GtkWidget *new_entry(SwCropGrid *self, const char *title, const char *end)
{
    GtkWidget *entry = g_object_new(GTK_TYPE_ENTRY, "placeholder-text", end, "width-chars", 11,
                                    "max-width-chars", 11, "activates-default", TRUE, NULL);
    g_autofree char *name = g_strdup_printf("%s: %s", title, end);
    gtk_accessible_update_property(GTK_ACCESSIBLE(entry), GTK_ACCESSIBLE_PROPERTY_LABEL, name, -1);
    g_signal_connect_swapped(entry, "changed", G_CALLBACK(on_changed), self);
    return entry;
}

static void sw_crop_grid_init(SwCropGrid *self)
{
    for (int i = 0; i < (int)G_N_ELEMENTS(limits); i++) {
        const char *title = _(limits[i].title);
        GtkWidget *label =
            g_object_new(GTK_TYPE_LABEL, "label", title, "xalign", 0.0, "hexpand", TRUE, NULL);
        gtk_grid_attach(GTK_GRID(self), label, 0, i, 1, 1);
        for (int end = 0; end < 2; end++) {
            self->entries[i][end] = new_entry(self, title, end ? _("To") : _("From"));
            gtk_grid_attach(GTK_GRID(self), self->entries[i][end], end + 1, i, 1, 1);
        }
    }
}
