#include "placing/gnss-section.h"

#include "base/i18n.h"
#include "common/choosers.h"
#include "common/text.h"
#include "common/widget.h"
#include "output/placing/placement-facts.h"

struct _SwGnssSection {
    GtkBox parent;

    GtkLabel *summary, *doubts;
    GtkEditable *antenna_row;

    SwDocument *document;
    SwJobBar *bar;
    guint64 revision; /* of the map that is described */
};

G_DEFINE_FINAL_TYPE(SwGnssSection, sw_gnss_section, GTK_TYPE_BOX)

static void describe(SwGnssSection *self, const SwMap *map)
{
    g_auto(GStrv) facts = sw_gnss_facts(map);
    g_autoptr(GString) text = g_string_new(NULL);
    for (GStrv fact = facts; *fact; fact += 2) {
        g_string_append(text, text->len > 0 ? "\n" : "");
        g_string_append_printf(text, _("%s: %s"), fact[0], fact[1]);
    }
    sw_label_offer(self->summary, map->gnss ? text->str
                                            : _("Places the map on the Earth by a receiver’s "
                                                "fixes, and takes its drift out."));
    g_autoptr(GPtrArray) doubts = g_ptr_array_new_null_terminated(1, g_free, TRUE);
    sw_gnss_add_doubts(map, doubts);
    g_autofree char *joined = g_strjoinv("\n", (GStrv)doubts->pdata);
    sw_label_offer(self->doubts, doubts->len > 0 ? joined : NULL);
}

/* Three numbers. With decimal commas, something else must part them too. */
static gboolean read_antenna(SwGnssSection *self, SwVec3 *antenna)
{
    g_autofree char *text = g_strstrip(g_strdup(gtk_editable_get_text(self->antenna_row)));
    g_auto(GStrv) words = g_regex_split_simple(strpbrk(text, " ;") ? ",?[ ;]+" : ",", text, 0, 0);
    return g_strv_length(words) == 3 && sw_parse_number(words[0], &antenna->x) &&
           sw_parse_number(words[1], &antenna->y) && sw_parse_number(words[2], &antenna->z);
}

static void update(SwGnssSection *self)
{
    const SwMap *map = sw_document_get_map(self->document);
    if (map->revision != self->revision)
        describe(self, map);
    self->revision = map->revision;

    SwVec3 antenna;
    gboolean is_valid = !*gtk_editable_get_text(self->antenna_row) || read_antenna(self, &antenna);
    gboolean can_start = is_valid && sw_job_bar_can_edit(self->bar, self->document);
    sw_widget_set_css_class(self->antenna_row, "error", !is_valid);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "gnss.use", can_start);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "gnss.load", can_start);
}

static void use_fixes(GtkWidget *widget, const char *stream)
{
    SwGnssSection *self = SW_GNSS_SECTION(widget);
    SwVec3 antenna;
    if (sw_job_bar_can_edit(self->bar, self->document))
        sw_job_bar_use_gnss(self->bar, self->document,
                            (SwEdit){.gnss_stream = stream,
                                     .antenna = read_antenna(self, &antenna) ? &antenna : NULL});
}

static void on_use(GtkWidget *widget, const char *action, GVariant *parameter)
{
    const SwGnssFit *fit = sw_document_get_map(SW_GNSS_SECTION(widget)->document)->gnss;
    use_fixes(widget, fit && g_file_test(fit->name, G_FILE_TEST_EXISTS) ? fit->name : NULL);
}

static void on_load(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_choose_file(widget, _("Load GNSS Fixes"), NULL, use_fixes);
}

static void on_antenna_activated(GtkWidget *widget)
{
    gtk_widget_activate_action(widget, "gnss.use", NULL);
}

static void sw_gnss_section_class_init(SwGnssSectionClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("placing/gnss-section.ui"));
    gtk_widget_class_bind_template_child(widget, SwGnssSection, summary);
    gtk_widget_class_bind_template_child(widget, SwGnssSection, doubts);
    gtk_widget_class_bind_template_child(widget, SwGnssSection, antenna_row);
    gtk_widget_class_bind_template_callback(widget, on_antenna_activated);
    gtk_widget_class_install_action(widget, "gnss.use", NULL, on_use);
    gtk_widget_class_install_action(widget, "gnss.load", NULL, on_load);
}

static void sw_gnss_section_init(SwGnssSection *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}

void sw_gnss_section_attach(SwGnssSection *self, SwDocument *document, SwJobBar *bar)
{
    self->document = document;
    self->bar = bar;
    g_signal_connect_swapped(self->antenna_row, "changed", G_CALLBACK(update), self);
    sw_job_bar_watch(bar, document, G_CALLBACK(update), self);
}
