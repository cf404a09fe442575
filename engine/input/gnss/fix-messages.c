#include "input/gnss/fix-messages.h"

#include "input/feed.h"
#include "input/gnss/nmea.h"
#include "input/messages/frame-tree.h"

#define POSITION_PACKET_SIZE 512
#define POSITION_STAMP_AT 198 /* microseconds since the hour */
#define POSITION_SENTENCE_AT 206
#define HOUR 3600.0

/* A Velodyne sends a position packet among every twenty, with or without a fix. */
#define PATIENCE 20000 /* packets */
#define PROGRESS_INTERVAL 1024

#define LARGEST_SKEW 1.5 /* seconds, between two clocks that count as one */
#define LARGEST_RIG 50   /* metres */

/* What one channel has brought. */
typedef struct {
    const SwChannel *channel;
    char frame[SW_MAX_NAME_BYTES];
    GArray *epochs; /* SwNmeaEpoch; a NavSatFix is one too, with its stamp as its time */
    double period;  /* after which those times start again; 0 for never */
} Receiver;

typedef struct {
    const SwSource *scans;
    SwChannels *channels;
    GArray *receivers;
    SwFrameTree *fixed;
    char frame[SW_MAX_NAME_BYTES]; /* of the scans */
} Findings;

static void findings_clear(Findings *self)
{
    for (guint i = 0; i < self->receivers->len; i++)
        g_array_unref(g_array_index(self->receivers, Receiver, i).epochs);
    g_array_unref(self->receivers);
    sw_frame_tree_free(self->fixed);
    sw_channels_free(self->channels);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Findings, findings_clear)

/* NULL if there are too many. */
static Receiver *find_receiver(const Findings *self, const SwChannel *channel, double period)
{
    GArray *receivers = self->receivers;
    guint i = 0;
    while (i < receivers->len && g_array_index(receivers, Receiver, i).channel != channel)
        i++;
    if (i == SW_MAX_STREAMS)
        return NULL;
    if (i == receivers->len) {
        Receiver receiver = {channel, "", g_array_new(FALSE, FALSE, sizeof(SwNmeaEpoch)), period};
        g_array_append_val(receivers, receiver);
    }
    return &g_array_index(receivers, Receiver, i);
}

/* Leaves the wire after the header, and gives its stamp in seconds. */
static double take_header(SwWire *wire, char frame[SW_MAX_NAME_BYTES])
{
    SwBytes name;
    gint64 stamp = sw_wire_framed_header(wire, &name);
    sw_frame_name_copy(frame, name);
    return sw_nanoseconds_to_seconds(stamp);
}

static void take_nav_sat_fix(Receiver *receiver, const SwMessage *message)
{
    SwWire wire = sw_wire(message);
    double stamp = take_header(&wire, receiver->frame), numbers[3 + 9];
    gboolean has_no_fix = sw_wire_uint(&wire, 1) == G_MAXUINT8;
    sw_wire_uint(&wire, 2); /* the satellite systems */
    for (gsize i = 0; i < G_N_ELEMENTS(numbers); i++)
        numbers[i] = sw_wire_double(&wire);
    const double *covariance = numbers + 3; /* east, north and up */
    SwNmeaEpoch epoch = {{stamp, numbers[0], numbers[1], numbers[2],
                          sqrt((covariance[0] + covariance[4]) / 2), sqrt(covariance[8])},
                         .arrival = sw_nanoseconds_to_seconds(message->time),
                         .has_position = TRUE,
                         .is_from_gga = TRUE};
    if (!has_no_fix && !wire.bytes.overrun)
        g_array_append_val(receiver->epochs, epoch);
}

static void take_sentence(Receiver *receiver, const SwMessage *message)
{
    SwWire wire = sw_wire(message);
    take_header(&wire, receiver->frame);
    sw_nmea_add(receiver->epochs, sw_wire_string(&wire), sw_nanoseconds_to_seconds(message->time));
}

/* The sensor repeats the last sentence that it heard. Where it keeps the receiver's time, its stamp
 * says how old that is. */
static void take_position_packet(Receiver *receiver, const SwMessage *message)
{
    guint known = receiver->epochs->len;
    sw_nmea_add(receiver->epochs, sw_bytes_from(message->payload, POSITION_SENTENCE_AT),
                sw_nanoseconds_to_seconds(message->time));
    if (receiver->epochs->len == known)
        return;
    SwNmeaEpoch *epoch = &g_array_index(receiver->epochs, SwNmeaEpoch, known);
    double stamp = 1e-6 * (double)sw_bytes_at(message->payload, POSITION_STAMP_AT, 4);
    double age = remainder(stamp - epoch->fix.time, HOUR);
    if (fabs(age) < LARGEST_SKEW)
        epoch->arrival -= age;
}

static void take_message(Findings *self, const SwMessage *message)
{
    SwChannel *channel = message->channel;
    gboolean is_ros = channel->serialisation == SW_SERIALISATION_ROS1 ||
                      channel->serialisation == SW_SERIALISATION_CDR;
    Receiver *receiver = NULL;
    if (channel->serialisation == SW_SERIALISATION_NONE) {
        if (message->payload.size == POSITION_PACKET_SIZE &&
            (receiver = find_receiver(self, channel, HOUR)))
            take_position_packet(receiver, message);
    } else if (is_ros && g_str_equal(channel->type, "sensor_msgs/NavSatFix")) {
        if ((receiver = find_receiver(self, channel, 0)))
            take_nav_sat_fix(receiver, message);
    } else if (is_ros && g_str_equal(channel->type, "nmea_msgs/Sentence")) {
        if ((receiver = find_receiver(self, channel, SW_DAY)))
            take_sentence(receiver, message);
    } else if (sw_channel_has_static_transforms(channel)) {
        sw_frame_tree_add_message(self->fixed, message);
    } else {
        SwWire wire = sw_wire(message);
        if (is_ros && !self->scans->frame && g_str_equal(channel->name, self->scans->stream))
            take_header(&wire, self->frame);
        channel->is_ignored = TRUE;
    }
}

static gboolean gather(Findings *self, const SwGnssRequest *request, GError **error)
{
    g_autoptr(SwFeed) feed = sw_feed_open(self->scans->parts, self->channels, NULL, NULL, error);
    if (!feed)
        return FALSE;
    sw_feed_give_all(feed);
    GError *failure = NULL;
    SwMessage message;
    for (guint64 count = 0; !g_cancellable_set_error_if_cancelled(request->cancellable, &failure) &&
                            sw_feed_next(feed, &message, &failure);
         count++) {
        take_message(self, &message);
        if (count == PATIENCE && self->receivers->len == 0 &&
            message.channel->serialisation == SW_SERIALISATION_NONE)
            break;
        if (request->progress && count % PROGRESS_INTERVAL == 0)
            request->progress(sw_feed_get_progress(feed), request->progress_data);
    }
    if (failure)
        g_propagate_error(error, failure);
    return !failure;
}

static gboolean is_among_scans(const SwSource *scans, double time)
{
    return time > scans->first_time - LARGEST_SKEW &&
           time < scans->first_time + scans->estimated_duration + LARGEST_SKEW;
}

/* A fix's own stamp is exact, if it is of the scans' clock. The recorder's is rough, but sees both,
 * and so tells. Only a converter records at times that mean nothing. TRUE if the stamps served. */
static gboolean put_on_timeline(const Receiver *receiver, const SwSource *scans)
{
    const SwLidarClock *first = &scans->first_clock;
    SwNmeaEpoch *epochs = (SwNmeaEpoch *)receiver->epochs->data;
    guint count = receiver->epochs->len, by_stamp = 0, by_recorder = 0, agreeing = 0;
    for (guint i = 0; i < count; i++) {
        epochs[i].arrival += first->time - first->recorded;
        epochs[i].fix.time += first->time - first->stamp;
        if (receiver->period > 0)
            epochs[i].fix.time =
                epochs[i].arrival +
                remainder(epochs[i].fix.time - epochs[i].arrival, receiver->period);
        by_stamp += is_among_scans(scans, epochs[i].fix.time);
        by_recorder += is_among_scans(scans, epochs[i].arrival);
    }
    for (guint i = 0; i < count; i++) {
        if (by_stamp > 2 * by_recorder ||
            fabs(epochs[i].fix.time - epochs[i].arrival) < LARGEST_SKEW)
            agreeing++;
        else
            epochs[i].fix.time = epochs[i].arrival;
    }
    return 2 * agreeing >= count;
}

gboolean sw_fix_messages_read(const SwSource *scans, const SwGnssRequest *request,
                              GPtrArray *tracks, GError **error)
{
    g_auto(Findings) self = {scans, sw_channels_new(), g_array_new(FALSE, FALSE, sizeof(Receiver)),
                             sw_frame_tree_new()};
    g_strlcpy(self.frame, scans->frame ? scans->frame : "", sizeof self.frame);
    if (!gather(&self, request, error))
        return FALSE;
    for (guint i = 0; i < self.receivers->len; i++) {
        const Receiver *receiver = &g_array_index(self.receivers, Receiver, i);
        gboolean shares_clock = put_on_timeline(receiver, scans);
        SwGnssTrack *track = sw_nmea_make_track(receiver->channel->name, receiver->epochs);
        track->is_timed_by_recorder = !shares_clock;

        /* Drivers put any frame on a fix, that of the scans included. */
        SwPose sensor_from_antenna = SW_POSE_IDENTITY;
        sw_frame_tree_find(self.fixed, self.frame, receiver->frame, &sensor_from_antenna);
        double reach = sw_vec3_norm(sensor_from_antenna.translation);
        track->has_antenna = reach > 0 && reach < LARGEST_RIG;
        track->antenna = sensor_from_antenna.translation;
        g_ptr_array_add(tracks, track);
    }
    return TRUE;
}
