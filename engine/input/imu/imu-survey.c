#include "input/imu/imu-survey.h"

#include "input/messages/frame-tree.h"

#include <math.h>

#define LONGEST_OVERTAKING 1.0 /* seconds, between topics that were recorded together */
#define MOST_UNITS 16          /* with more on one topic, a frame's name is a counter */
#define LARGEST_RIG 50         /* metres */

typedef struct {
    SwFramePose pose;
    gboolean moves;
} Link;

struct SwImuSurvey {
    GPtrArray *offers;
    GHashTable *links; /* by their child */
    double lidar_recorded;
};

SwImuSurvey *sw_imu_survey_new(void)
{
    SwImuSurvey *self = g_new(SwImuSurvey, 1);
    *self = (SwImuSurvey){g_ptr_array_new_with_free_func(sw_imu_offer_free),
                          g_hash_table_new_full(g_str_hash, g_str_equal, NULL, g_free), -INFINITY};
    return self;
}

void sw_imu_survey_free(SwImuSurvey *survey)
{
    if (!survey)
        return;
    g_ptr_array_unref(survey->offers);
    g_hash_table_unref(survey->links);
    g_free(survey);
}

/* Before tf_static, fixed transforms were repeated on tf. */
static void add_transforms(SwImuSurvey *self, const SwMessage *message)
{
    gboolean is_static = sw_channel_has_static_transforms(message->channel);
    SwPoseMessage transforms = sw_pose_message(message);
    for (Link link = {0}; sw_pose_message_next(&transforms, &link.pose);) {
        Link *known = g_hash_table_lookup(self->links, link.pose.child);
        if (known && !is_static) {
            known->moves |=
                !sw_poses_equal(known->pose.parent_from_child, link.pose.parent_from_child);
        } else if (known || g_hash_table_size(self->links) < SW_MAX_FRAMES) {
            Link *copy = g_memdup2(&link, sizeof link);
            g_hash_table_replace(self->links, copy->pose.child, copy);
        }
    }
}

static guint count_units(const GPtrArray *offers, const SwChannel *channel)
{
    guint count = 0;
    for (guint i = 0; i < offers->len; i++)
        count += ((const SwImuOffer *)offers->pdata[i])->channel == channel;
    return count;
}

static SwImuOffer *find_offer(SwImuSurvey *self, SwChannel *channel, const char *unit)
{
    for (guint i = 0; i < self->offers->len; i++) {
        SwImuOffer *offer = self->offers->pdata[i];
        if (offer->channel == channel && g_str_equal(offer->unit, unit))
            return offer;
    }
    if (self->offers->len == SW_MAX_STREAMS || count_units(self->offers, channel) > MOST_UNITS)
        return NULL;
    SwImuOffer *offer = g_new0(SwImuOffer, 1);
    offer->channel = channel;
    g_strlcpy(offer->unit, unit, sizeof offer->unit);
    g_ptr_array_add(self->offers, offer);
    return offer;
}

static void add_sample(SwImuOffer *offer, const SwArrival *sample)
{
    const SwImuReading *reading = &sample->measurement.imu;
    if (offer->samples++ == 0)
        offer->first = *sample;
    offer->last = *sample;
    offer->has_rate |= sw_vec3_norm(reading->rate) > 0;
    offer->has_force |= sw_vec3_norm(reading->force) > 0;
    offer->has_changing_force |=
        sw_vec3_distance(reading->force, offer->first.measurement.imu.force) > 0;
}

void sw_imu_survey_add(SwImuSurvey *survey, const SwMessage *message)
{
    if (sw_channel_has_transforms(message->channel)) {
        add_transforms(survey, message);
        return;
    }
    SwImuMessage imu;
    SwImuDecoding decoding = sw_imu_decode(message, &imu);
    SwImuOffer *offer =
        decoding == SW_IMU_ABSENT ? NULL : find_offer(survey, message->channel, imu.unit);
    if (!offer)
        return;
    offer->family = imu.family;
    offer->cut_off += decoding == SW_IMU_CUT_OFF;
    offer->samples += decoding == SW_IMU_WITHOUT_GYRO;
    for (guint i = 0; i < imu.count; i++)
        add_sample(offer, &imu.samples[i]);
    offer->is_apart |=
        sw_nanoseconds_to_seconds(message->time) < survey->lidar_recorded - LONGEST_OVERTAKING;
}

void sw_imu_survey_add_lidar(SwImuSurvey *survey, gint64 recorded)
{
    survey->lidar_recorded = sw_nanoseconds_to_seconds(recorded);
    for (guint i = 0; i < survey->offers->len; i++) {
        SwImuOffer *offer = survey->offers->pdata[i];
        offer->is_apart |= survey->lidar_recorded < offer->last.recorded - LONGEST_OVERTAKING;
    }
}

void sw_imu_survey_add_listed(SwImuSurvey *survey, const SwChannels *channels, gboolean is_unsorted)
{
    for (guint i = 0; i < channels->all->len; i++) {
        SwChannel *channel = channels->all->pdata[i];
        gboolean has_packets = g_str_has_suffix(channel->type, "/PacketMsg") &&
                               g_str_has_suffix(channel->name, "imu_packets");
        if ((!has_packets && !sw_channel_has_imu(channel)) ||
            count_units(survey->offers, channel) > 0)
            continue;
        SwImuOffer *offer = find_offer(survey, channel, "");
        if (offer) {
            offer->family = has_packets ? &sw_ouster_family : NULL;
            offer->is_apart = is_unsorted;
        }
    }
}

/* A simulated IMU at rest may measure no turn at all, but then its force is steady too. */
static gboolean may_have_gyro(const SwImuOffer *offer)
{
    return offer->samples == 0 || offer->has_rate ||
           (offer->has_force && !offer->has_changing_force);
}

/* One for each unit that has a gyro. A message that is cut off names no unit. */
static GPtrArray *name_offers(const GPtrArray *found)
{
    g_autoptr(GPtrArray) units = g_ptr_array_new();
    for (guint i = 0; i < found->len; i++) {
        const SwImuOffer *offer = found->pdata[i];
        if (offer->samples > 0 || count_units(found, offer->channel) == 1)
            g_ptr_array_add(units, found->pdata[i]);
    }
    GPtrArray *offers = g_ptr_array_new_with_free_func(sw_imu_offer_free);
    for (guint i = 0; i < units->len; i++) {
        SwImuOffer offer = *(const SwImuOffer *)units->pdata[i];
        guint count = count_units(units, offer.channel);
        offer.shares_channel = count > 1 && count < MOST_UNITS;
        if (!may_have_gyro(&offer) ||
            (!offer.shares_channel && count_units(offers, offer.channel) > 0))
            continue;
        offer.name =
            g_strjoin(":", offer.channel->name, offer.shares_channel ? offer.unit : NULL, NULL);
        g_ptr_array_add(offers, g_memdup2(&offer, sizeof offer));
    }
    return offers;
}

static SwFrameTree *make_tree(const SwImuSurvey *self)
{
    SwFrameTree *tree = sw_frame_tree_new();
    GHashTableIter links;
    g_hash_table_iter_init(&links, self->links);
    for (gpointer link; g_hash_table_iter_next(&links, NULL, &link);)
        if (!((const Link *)link)->moves)
            sw_frame_tree_add(tree, &((const Link *)link)->pose);
    return tree;
}

static void find_mounting(SwImuOffer *offer, const SwImuCarrier *lidar, const SwFrameTree *tree)
{
    if (offer->is_built_in) {
        offer->has_mounting = lidar->sensor->has_imu_mounting;
        offer->sensor_from_imu = lidar->sensor->sensor_from_imu;
    } else if (!offer->family && *offer->unit && *lidar->frame) {
        offer->has_mounting =
            sw_frame_tree_find(tree, lidar->frame, offer->unit, &offer->sensor_from_imu) &&
            sw_vec3_norm(offer->sensor_from_imu.translation) < LARGEST_RIG;
    }
}

GPtrArray *sw_imu_survey_list(SwImuSurvey *survey, const SwImuCarrier *lidar)
{
    g_autoptr(SwFrameTree) tree = make_tree(survey);
    GPtrArray *offers = name_offers(survey->offers);
    sw_imu_offers_rank(offers, lidar);
    for (guint i = 0; i < offers->len; i++)
        find_mounting(offers->pdata[i], lidar, tree);
    return offers;
}
