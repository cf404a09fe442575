#include "input/streams/cloud-survey.h"

#include "input/clock.h"

#define SAMPLES 64          /* stamps from which a rate is told */
#define MOST_TOPIC_PARTS 16 /* with more frames than this, a frame's name is a counter */
#define DEFAULT_PERIOD 0.1
#define LONGEST_TURN 0.25
#define PATIENCE (2 * SW_SECOND) /* for which a recorder may still be finding its topics */

/* The clouds of a topic, or those of them that share a frame and a unit. */
typedef struct {
    SwCloudOffer offer;
    guint count;
    double stamps[SAMPLES], recorded[SAMPLES];
} Sightings;

typedef struct {
    Sightings whole;
    GArray *parts; /* of Sightings */
} Topic;

struct SwCloudSurvey {
    const SwSettings *settings;
    const SwBag *bag;
    GPtrArray *topics;
    SwMountings mountings;
    gint64 first_recorded, last_recorded;
    guint known_channels, rig_channels;
};

static void topic_free(gpointer topic)
{
    g_array_unref(((Topic *)topic)->parts);
    g_free(topic);
}

SwCloudSurvey *sw_cloud_survey_new(const SwSettings *settings, const SwBag *bag)
{
    SwCloudSurvey *self = g_new(SwCloudSurvey, 1);
    *self = (SwCloudSurvey){settings, bag, g_ptr_array_new_with_free_func(topic_free),
                            sw_mountings_new()};
    return self;
}

void sw_cloud_survey_free(SwCloudSurvey *survey)
{
    if (!survey)
        return;
    g_ptr_array_unref(survey->topics);
    sw_mountings_clear(&survey->mountings);
    g_free(survey);
}

static SwCloudSensor *get_sensor(Sightings *sightings)
{
    return &sightings->offer.stream.sensors[0];
}

static Topic *find_topic(SwCloudSurvey *self, const SwChannel *channel)
{
    for (guint i = 0; i < self->topics->len; i++) {
        Topic *topic = self->topics->pdata[i];
        if (get_sensor(&topic->whole)->channel == channel)
            return topic;
    }
    if (self->topics->len == SW_MAX_STREAMS)
        return NULL;
    Topic *topic = g_new0(Topic, 1);
    topic->whole.offer.stream = (SwCloudStream){{{channel, .is_whole_topic = TRUE}}, 1};
    topic->parts = g_array_new(FALSE, TRUE, sizeof(Sightings));
    g_ptr_array_add(self->topics, topic);
    return topic;
}

static Sightings *get_part(const Topic *topic, guint index)
{
    return &g_array_index(topic->parts, Sightings, index);
}

static Sightings *find_part(Topic *topic, const SwChannel *channel, const SwCloudMessage *cloud)
{
    guint count = topic->parts->len;
    for (guint i = 0; i < count; i++)
        if (sw_cloud_stream_find(&get_part(topic, i)->offer.stream, channel, cloud))
            return get_part(topic, i);
    if (count > MOST_TOPIC_PARTS)
        return NULL;
    g_array_set_size(topic->parts, count + 1);
    Sightings *part = get_part(topic, count);
    part->offer.stream = (SwCloudStream){{{channel, .unit = cloud->unit}}, 1};
    g_strlcpy(get_sensor(part)->frame, cloud->frame, SW_MAX_NAME_BYTES);
    return part;
}

/* `cloud` is NULL if it has a flaw. */
static void sight(Sightings *self, const SwCloudMessage *cloud, gint64 recorded, guint64 place,
                  double progress)
{
    SwCloudOffer *offer = &self->offer;
    if (offer->messages++ == 0) {
        offer->first_place = place;
        offer->first_progress = progress;
    }
    if (!cloud || self->count == SAMPLES)
        return;
    if (!*offer->stream.frame)
        g_strlcpy(offer->stream.frame, cloud->frame, SW_MAX_NAME_BYTES);
    offer->is_timed |= sw_layout_has(&cloud->layout, SW_ROLE_TIME);
    offer->has_intensity |= sw_layout_has(&cloud->layout, SW_ROLE_INTENSITY);
    self->stamps[self->count] = sw_nanoseconds_to_seconds(cloud->stamp);
    self->recorded[self->count++] = sw_nanoseconds_to_seconds(recorded);
}

/* The names are not settled yet, so any that the cloud's stream could come to have will do. */
static gboolean may_be_wanted(const char *wanted, const SwChannel *channel,
                              const SwCloudMessage *cloud)
{
    g_autofree char *first = g_strndup(wanted, strcspn(wanted, "+"));
    g_autofree char *by_frame = g_strdup_printf("%s:%s", channel->name, cloud->frame);
    g_autofree char *by_unit = g_strdup_printf("%s:%u", channel->name, cloud->unit);
    g_autofree char *by_both = g_strdup_printf("%s:%u", by_frame, cloud->unit);
    return sw_source_stream_matches(by_frame, first) || sw_source_stream_matches(by_unit, first) ||
           sw_source_stream_matches(by_both, first);
}

static void count_rig_channels(SwCloudSurvey *self)
{
    const GPtrArray *all = self->bag->channels->all;
    for (; self->known_channels < all->len; self->known_channels++)
        self->rig_channels += sw_channel_has_clouds(all->pdata[self->known_channels]) ||
                              sw_channel_has_static_transforms(all->pdata[self->known_channels]);
}

gboolean sw_cloud_survey_add(SwCloudSurvey *survey, const SwMessage *cloud, guint64 place,
                             double progress)
{
    if (survey->topics->len == 0)
        survey->first_recorded = cloud->time;
    survey->last_recorded = cloud->time;
    count_rig_channels(survey);
    Topic *topic = find_topic(survey, cloud->channel);
    if (!topic)
        return FALSE;
    SwCloudMessage parsed;
    const char *flaw = sw_cloud_message_parse(cloud, &parsed);
    sight(&topic->whole, flaw ? NULL : &parsed, cloud->time, place, progress);
    if (!topic->whole.offer.flaw)
        topic->whole.offer.flaw = flaw;
    Sightings *part = !flaw && parsed.rows > 0 ? find_part(topic, cloud->channel, &parsed) : NULL;
    if (part)
        sight(part, &parsed, cloud->time, place, progress);
    const char *wanted = survey->settings->stream;
    return !*wanted || may_be_wanted(wanted, cloud->channel, &parsed);
}

void sw_cloud_survey_add_transforms(SwCloudSurvey *survey, const SwMessage *transforms)
{
    sw_mountings_add(&survey->mountings, transforms);
}

gboolean sw_cloud_survey_is_waiting(const SwCloudSurvey *survey)
{
    return survey->settings->gather == SW_GATHER_AUTO && survey->rig_channels > 1 &&
           survey->last_recorded - survey->first_recorded < PATIENCE;
}

/* Sensors that are triggered together, or the sectors of a turn, may share their stamps. A clock
 * that only counts whole seconds is told from these by its long steps. */
static double find_shared_step(const double *stamps, guint count)
{
    double rising[SAMPLES];
    guint kept = 0;
    for (guint i = 0; i < count; i++)
        if (kept == 0 || stamps[i] > rising[kept - 1])
            rising[kept++] = stamps[i];
    double step = sw_median_step(rising, kept);
    return step <= LONGEST_TURN ? step : 0;
}

static void time_clouds(const Sightings *seen, gboolean are_scans, SwCloudOffer *offer)
{
    double by_stamps = sw_median_step(seen->stamps, seen->count);
    if (by_stamps <= 0 && !are_scans)
        by_stamps = find_shared_step(seen->stamps, seen->count);
    gboolean are_real = seen->count > 1 ? by_stamps > 0 : seen->stamps[0] > 0;
    const double *times = are_real ? seen->stamps : seen->recorded;
    double period = are_real ? by_stamps : sw_median_step(times, seen->count);
    double mean = sw_mean_step(times, seen->count);
    period = period > 0 ? period : DEFAULT_PERIOD;

    SwCloudSensor *sensor = &offer->stream.sensors[0];
    sensor->clock = (SwPointClock){period, are_real};
    sensor->stamps.scan_period = are_scans ? period : MAX(period, DEFAULT_PERIOD);
    offer->first_time = times[0];
    offer->message_time = mean > 0 && ABS(mean - period) > 0.2 * period ? mean : period;
    offer->delay = seen->recorded[seen->count - 1] - times[seen->count - 1];
}

/* Takes over `name`. */
static SwCloudOffer *make_offer(const SwCloudSurvey *self, const Sightings *seen, char *name)
{
    SwCloudOffer *offer = g_memdup2(&seen->offer, sizeof *offer);
    offer->name = name;
    if (seen->count > 0) {
        offer->flaw = NULL;
        time_clouds(seen, self->settings->gather == SW_GATHER_OFF, offer);
    }
    offer->stream.rig = sw_mountings_find_origin(&self->mountings, offer->stream.frame);
    return offer;
}

static char *name_part(const Topic *topic, guint index)
{
    const SwCloudSensor *own = get_sensor(get_part(topic, index));
    gboolean needs_frame = FALSE, needs_unit = FALSE;
    for (guint i = 0; i < topic->parts->len; i++) {
        const SwCloudSensor *other = get_sensor(get_part(topic, i));
        gboolean shares_frame = g_str_equal(other->frame, own->frame);
        needs_frame |= !shares_frame;
        needs_unit |= shares_frame && other != own;
    }
    GString *name = g_string_new(own->channel->name);
    if (needs_frame)
        g_string_append_printf(name, ":%s", own->frame);
    if (needs_unit)
        g_string_append_printf(name, ":%u", own->unit);
    return g_string_free(name, FALSE);
}

/* Some converters number the scans in the frame's name. */
static gboolean has_true_parts(const Topic *topic)
{
    guint count = topic->parts->len;
    return count > 0 && count <= MOST_TOPIC_PARTS &&
           (count <= 2 || topic->whole.offer.messages > count);
}

static void offer_topic(const SwCloudSurvey *self, const Topic *topic, GPtrArray *offers)
{
    gboolean is_parted = self->settings->gather == SW_GATHER_AUTO && has_true_parts(topic);
    if (is_parted && topic->parts->len > 1) {
        for (guint i = 0; i < topic->parts->len; i++)
            g_ptr_array_add(offers, make_offer(self, get_part(topic, i), name_part(topic, i)));
        return;
    }
    const char *name = topic->whole.offer.stream.sensors[0].channel->name;
    SwCloudOffer *offer = make_offer(self, &topic->whole, g_strdup(name));
    if (is_parted) { /* so that a sensor which starts later is not mixed in */
        const SwCloudSensor *only = get_sensor(get_part(topic, 0));
        SwCloudSensor *sensor = &offer->stream.sensors[0];
        sensor->is_whole_topic = FALSE;
        sensor->unit = only->unit;
        g_strlcpy(sensor->frame, only->frame, SW_MAX_NAME_BYTES);
    }
    g_ptr_array_add(offers, offer);
}

GPtrArray *sw_cloud_survey_list(const SwCloudSurvey *survey)
{
    GPtrArray *offers = g_ptr_array_new_with_free_func(sw_cloud_offer_free);
    for (guint i = 0; i < survey->topics->len && offers->len < SW_MAX_STREAMS; i++)
        offer_topic(survey, survey->topics->pdata[i], offers);
    if (survey->settings->gather == SW_GATHER_AUTO)
        sw_rigs_offer(offers, &survey->mountings, survey->bag);
    return offers;
}
