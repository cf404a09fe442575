#include "input/imu/imu.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/imu/files.h"
#include "input/imu/mending.h"
#include "input/imu/stream.h"

typedef struct {
    const SwSource *scans;
    const SwSourceContext *context;
    const GPtrArray *names; /* those of the streams, and then those of the files */
    guint n_streams;
} Choices;

static const SwImuOffer *get_offer(const Choices *self, guint index)
{
    return index < self->n_streams ? self->scans->imus->pdata[index] : NULL;
}

/* `offer` is NULL for a file. */
static SwMeasurementSource *open_or_warn(const Choices *self, const SwImuOffer *offer,
                                         const char *name)
{
    const SwSourceContext *context = self->context;
    g_autoptr(GError) error = NULL;
    SwMeasurementSource *raw = offer ? sw_imu_stream_open(offer, self->scans, context, &error)
                                     : sw_imu_file_open(name, self->scans, context, &error);
    if (raw)
        return sw_imu_mending_new(raw, context->warnings);
    g_autoptr(GError) told =
        g_error_new(error->domain, error->code, _("%s (this IMU is not used)"), error->message);
    sw_warn_of_error(context->warnings, told);
    return NULL;
}

static SwMeasurementSource *open_preferred(const Choices *self)
{
    SwMeasurementSource *imu = NULL;
    for (guint i = 0; !imu && i < self->names->len; i++)
        if (!get_offer(self, i) || !get_offer(self, i)->is_foreign)
            imu = open_or_warn(self, get_offer(self, i), self->names->pdata[i]);
    if (imu && self->names->len > 1) {
        g_autofree char *all = g_strjoinv(", ", (char **)self->names->pdata);
        g_autofree char *shown = g_utf8_make_valid(all, -1),
                        *own = g_utf8_make_valid(imu->name, -1);
        sw_note(self->context->warnings, self->context->path,
                _("has several IMUs (%s); reading %s. imu.stream chooses another"), shown, own);
    }
    return imu;
}

/* A whole name comes first. */
static const SwImuOffer *find_stream(const Choices *self, const char *wanted)
{
    const SwImuOffer *found = NULL;
    for (guint i = 0; i < self->n_streams; i++) {
        const SwImuOffer *offer = get_offer(self, i);
        if (g_str_equal(offer->name, wanted) ||
            (!found && sw_source_stream_matches(offer->name, wanted)))
            found = offer;
    }
    return found;
}

static gboolean fail_without(const Choices *self, const char *wanted, GError **error)
{
    if (self->names->len == 0)
        return sw_fail(error, SW_ERROR_ARGUMENT, self->context->path,
                       _("has no IMU, and “%s” is not a file"), wanted);
    g_autofree char *all = g_strjoinv(", ", (char **)self->names->pdata);
    g_autofree char *shown = g_utf8_make_valid(all, -1);
    return sw_fail(error, SW_ERROR_ARGUMENT, self->context->path,
                   _("has no IMU “%s”, nor is that a file; it has %s"), wanted, shown);
}

gboolean sw_imu_open(const SwSource *scans, const SwSourceContext *context, GPtrArray *names,
                     SwMeasurementSource **imu, GError **error)
{
    const Choices choices = {scans, context, names, scans->imus ? scans->imus->len : 0};
    const char *wanted = context->settings->imu_stream;
    for (guint i = 0; i < choices.n_streams; i++)
        g_ptr_array_add(names, g_strdup(get_offer(&choices, i)->name));
    sw_imu_files_list(scans, context, names);

    *imu = NULL;
    if (context->settings->imu == SW_IMU_OFF)
        return TRUE;
    if (!*wanted) {
        *imu = open_preferred(&choices);
        return TRUE;
    }
    const SwImuOffer *offer = find_stream(&choices, wanted);
    g_autofree char *file = offer ? NULL : sw_imu_file_find(wanted, scans, context);
    if (!offer && !file)
        return fail_without(&choices, wanted, error);
    *imu = open_or_warn(&choices, offer, file);
    return TRUE;
}
