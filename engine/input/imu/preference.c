#include "input/imu/preference.h"

#include "input/containers/file-names.h"

#define CLEARLY_FASTER 1.1

/* The leading parts, between slashes, that two topics have in common. */
static int count_shared_namespaces(const char *a, const char *b)
{
    a += *a == '/';
    b += *b == '/';
    int count = 0;
    for (gsize i = sw_names_count_shared(a, b); i-- > 0;)
        count += a[i] == '/';
    return count;
}

/* Livox's drivers end the topics of one unit with its address or its serial number. */
static gboolean have_same_ending(const char *a, const char *b)
{
    const char *first = strrchr(a, '/'), *second = strrchr(b, '/');
    first = strchr(first ? first : a, '_');
    second = strchr(second ? second : b, '_');
    return first && second && g_str_equal(first, second) && strpbrk(first, "0123456789");
}

/* Of the same sender, or in the same namespace. */
static gboolean have_same_origin(const SwChannel *a, const SwChannel *b)
{
    char end = a->serialisation == SW_SERIALISATION_NONE ? ':' : '/';
    const char *first = strrchr(a->name, end), *second = strrchr(b->name, end);
    gsize length = first ? (gsize)(first - a->name) : 0;
    return length == (second ? (gsize)(second - b->name) : 0) &&
           strncmp(a->name, b->name, length) == 0;
}

static gboolean is_built_in(const SwImuOffer *offer, const SwImuCarrier *lidar)
{
    return offer->family && offer->family == lidar->family &&
           have_same_origin(offer->channel, lidar->channel) &&
           g_ascii_strtoull(offer->unit, NULL, 10) == lidar->sensor->hub_place;
}

static int rate_kinship(const SwImuOffer *offer, const SwImuCarrier *lidar)
{
    const char *own = offer->channel->name, *other = lidar->channel->name;
    return 2 * count_shared_namespaces(own, other) + have_same_ending(own, other) +
           (offer->channel == lidar->channel);
}

static int rate_rawness(const SwImuOffer *offer)
{
    g_autofree char *name = g_ascii_strdown(offer->name, -1);
    return (strstr(name, "raw") != NULL) - (strstr(name, "filter") != NULL);
}

static double get_rate(const SwImuOffer *offer)
{
    double span = offer->last.recorded - offer->first.recorded;
    return span > 0 ? (double)(offer->samples - 1) / span : 0;
}

/* Beside clouds, a driver's messages are better than its packets: they name their frame. */
static gboolean is_better(const SwImuOffer *a, const SwImuOffer *b, const SwImuCarrier *lidar)
{
    const int leads[] = {
        b->is_foreign - a->is_foreign,
        (a->samples > 0) - (b->samples > 0),
        (b->samples == 0 && b->cut_off > 0) - (a->samples == 0 && a->cut_off > 0),
        a->is_built_in - b->is_built_in,
        rate_kinship(a, lidar) - rate_kinship(b, lidar),
        g_str_equal(a->unit, lidar->frame) - g_str_equal(b->unit, lidar->frame),
        (b->family != NULL) - (a->family != NULL),
        a->has_force - b->has_force,
        rate_rawness(a) - rate_rawness(b),
    };
    for (gsize i = 0; i < G_N_ELEMENTS(leads); i++)
        if (leads[i] != 0)
            return leads[i] > 0;
    return get_rate(a) > CLEARLY_FASTER * get_rate(b);
}

void sw_imu_offers_rank(GPtrArray *offers, const SwImuCarrier *lidar)
{
    guint best = 0;
    for (guint i = 0; i < offers->len; i++) {
        SwImuOffer *offer = offers->pdata[i];
        offer->is_built_in = is_built_in(offer, lidar);
        offer->is_foreign = offer->family && lidar->family && !offer->is_built_in;
        if (is_better(offer, offers->pdata[best], lidar))
            best = i;
    }
    if (best > 0)
        g_ptr_array_insert(offers, 0, g_ptr_array_steal_index(offers, best));
}
