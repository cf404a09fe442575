#include "input/streams/no-lidar.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/sensors/families.h"

#define LISTED_TOPICS 12

static char *describe_topics(const SwChannels *channels)
{
    g_autoptr(GString) list = g_string_new(NULL);
    for (guint i = 0; i < MIN(channels->all->len, LISTED_TOPICS); i++) {
        const SwChannel *channel = channels->all->pdata[i];
        g_string_append_printf(list, "%s%s (%s)", i > 0 ? ", " : "", channel->name, channel->type);
    }
    if (channels->all->len > LISTED_TOPICS)
        g_string_append(list, ", …");
    return g_strdup_printf(_("its topics are %s"), list->str);
}

static char *describe_content(const SwFeed *feed, const SwChannels *channels,
                              const SwOtherPackets *others)
{
    const SwChannel *first = channels->all->len > 0 ? channels->all->pdata[0] : NULL;
    if (sw_feed_count_clipped(feed) > others->count)
        return g_strdup(_("only the start of each packet was recorded; capture again without a "
                          "snapshot length"));
    if (others->count > 0)
        return g_strdup_printf(ngettext("it has %llu UDP packet, of %zu bytes, in stream %s",
                                        "it has %llu UDP packets, of up to %zu bytes in stream %s",
                                        others->count),
                               (unsigned long long)others->count, others->largest.payload.size,
                               others->largest.channel->name);
    if (first && first->serialisation != SW_SERIALISATION_NONE)
        return describe_topics(channels);
    return g_strdup(g_str_has_prefix(sw_feed_get_format(feed), "pcap")
                        ? _("there is no whole UDP packet in it")
                        : _("there is no message in it"));
}

gboolean sw_fail_without_lidar(GError **error, const char *path, const SwFeed *feed,
                               const SwChannels *channels, const SwOtherPackets *others,
                               const SwWarnings *warnings)
{
    g_autofree char *found = describe_content(feed, channels, others),
                    *models = sw_sensor_list_models();
    const char *damage = NULL;
    for (const GList *link = warnings->pending.head; link && !damage; link = link->next) {
        const SwWarning *warning = link->data;
        damage = warning->is_note ? NULL : warning->text;
    }
    return sw_fail(error, damage ? SW_ERROR_DAMAGED : SW_ERROR_UNSUPPORTED, path,
                   _("holds no LiDAR data that Scanweave can read: %s. It looks for PointCloud2, "
                     "Livox CustomMsg, and packets of %s%s%s"),
                   found, models, damage ? ".\n" : "", damage ? damage : "");
}
