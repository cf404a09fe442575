#include "mapper/pipeline.h"

#include "base/error.h"
#include "base/i18n.h"
#include "base/queue.h"
#include "odometry/imu/trial.h"
#include "odometry/odometry.h"
#include "odometry/timing/trial.h"
#include "odometry/usable.h"

/* Enough slack for a slow read, and for the tracker to go on while a loop is being verified. */
#define SLOT_COUNT 6
#define PARCEL_COUNT 16

typedef enum {
    SLOT_SCAN,
    SLOT_END,
    SLOT_FAILURE,
} SlotKind;

/* What the reader hands on. Slots go round between it and the tracker. */
typedef struct {
    SlotKind kind;
    SwPreparedScan *prepared;
    GPtrArray *warnings;
    double progress;
} Slot;

struct SwPipeline {
    char *path;
    SwSettings settings;
    SwOdometry *odometry;
    SwBackEnd *back_end;
    SwControl *control;
    Slot slots[SLOT_COUNT]; /* the first is filled before the run */

    /* NULL on one thread. */
    SwQueue *empty_slots, *full_slots, *parcels;

    /* The reader's. */
    SwRecording *recording;
    SwScan scan;
    GError *read_error;

    /* The tracker's: those that wait for the next parcel. */
    GPtrArray *warnings;

    /* The back end's. */
    GError *store_error;
};

static void read_step(SwPipeline *pipeline, Slot *slot)
{
    GError **error = &pipeline->read_error;
    if (!sw_recording_read(pipeline->recording, &pipeline->scan, error)) {
        slot->kind = *error ? SLOT_FAILURE : SLOT_END;
    } else if (!sw_odometry_prepare(pipeline->odometry, &pipeline->scan, slot->prepared, error)) {
        g_autofree char *name = g_filename_display_name(pipeline->path);
        g_prefix_error(error, "%s: ", name);
        slot->kind = SLOT_FAILURE;
    } else {
        slot->kind = SLOT_SCAN;
    }
    slot->progress = sw_recording_get_progress(pipeline->recording);
    for (SwWarning *warning; (warning = sw_recording_pop_warning(pipeline->recording));)
        g_ptr_array_add(slot->warnings, warning);
}

/* Takes the parcel. FALSE if the run is over. */
static gboolean store_step(SwPipeline *pipeline, SwParcel *parcel)
{
    gboolean stored = sw_control_wait_for_turn(pipeline->control) &&
                      sw_back_end_take(pipeline->back_end, parcel, &pipeline->store_error);
    sw_parcel_free(parcel);
    sw_control_announce(pipeline->control);
    return stored;
}

/* Takes the keyframe. FALSE if the run is over. */
static gboolean hand_on(SwPipeline *pipeline, SwKeyframe *keyframe, double progress)
{
    SwParcel *parcel = g_new(SwParcel, 1);
    *parcel =
        (SwParcel){keyframe, pipeline->warnings, progress, sw_odometry_get_imu(pipeline->odometry)};
    pipeline->warnings = g_ptr_array_new_with_free_func(g_free);
    if (!pipeline->parcels)
        return store_step(pipeline, parcel);
    if (sw_queue_push(pipeline->parcels, parcel))
        return TRUE;
    sw_parcel_free(parcel);
    return FALSE;
}

/* FALSE if the run is over. */
static gboolean track_step(SwPipeline *pipeline, Slot *slot)
{
    if (slot->kind == SLOT_FAILURE || !sw_control_wait_for_turn(pipeline->control))
        return FALSE;
    if (slot->kind == SLOT_SCAN)
        sw_odometry_track(pipeline->odometry, slot->prepared);
    else
        sw_odometry_finish(pipeline->odometry);
    sw_control_set_progress(pipeline->control, slot->progress);

    while (slot->warnings->len > 0)
        g_ptr_array_add(pipeline->warnings, g_ptr_array_steal_index(slot->warnings, 0));
    for (SwWarning *warning; (warning = sw_odometry_pop_warning(pipeline->odometry));)
        g_ptr_array_add(pipeline->warnings, warning);
    for (SwKeyframe *keyframe; (keyframe = sw_odometry_pop_keyframe(pipeline->odometry));) {
        if (!hand_on(pipeline, keyframe, slot->progress))
            return FALSE;
    }
    if (slot->kind == SLOT_END)
        hand_on(pipeline, NULL, 1);
    return slot->kind == SLOT_SCAN;
}

static void run_on_one_thread(SwPipeline *pipeline)
{
    while (track_step(pipeline, &pipeline->slots[0]))
        read_step(pipeline, &pipeline->slots[0]);
}

static gpointer run_reader(gpointer data)
{
    SwPipeline *pipeline = data;
    for (Slot *slot; (slot = sw_queue_pop(pipeline->empty_slots));) {
        read_step(pipeline, slot);
        gboolean more = slot->kind == SLOT_SCAN;
        if (!sw_queue_push(pipeline->full_slots, slot) || !more)
            break;
    }
    return NULL;
}

/* Closing the queues on both of its sides ends the other two stages. */
static gpointer run_tracker(gpointer data)
{
    SwPipeline *pipeline = data;
    for (Slot *slot = &pipeline->slots[0]; track_step(pipeline, slot);
         slot = sw_queue_pop(pipeline->full_slots))
        sw_queue_push(pipeline->empty_slots, slot);
    sw_queue_close(pipeline->empty_slots);
    sw_queue_close(pipeline->full_slots);
    sw_queue_close(pipeline->parcels);
    return NULL;
}

static void run_on_three_threads(SwPipeline *pipeline)
{
    pipeline->empty_slots = sw_queue_new(SLOT_COUNT, NULL);
    pipeline->full_slots = sw_queue_new(SLOT_COUNT, NULL);
    pipeline->parcels = sw_queue_new(PARCEL_COUNT, (GDestroyNotify)sw_parcel_free);
    for (int i = 1; i < SLOT_COUNT; i++)
        sw_queue_push(pipeline->empty_slots, &pipeline->slots[i]);
    GThread *reader = g_thread_new("sw-reader", run_reader, pipeline);
    GThread *tracker = g_thread_new("sw-tracker", run_tracker, pipeline);

    for (SwParcel *parcel; (parcel = sw_queue_pop(pipeline->parcels));) {
        if (!store_step(pipeline, parcel)) {
            sw_control_stop(pipeline->control);
            break;
        }
    }
    sw_queue_close(pipeline->parcels);
    g_thread_join(tracker);
    g_thread_join(reader);
}

gboolean sw_pipeline_run(SwPipeline *pipeline, SwBackEnd *back_end, SwControl *control,
                         GError **error)
{
    pipeline->back_end = back_end;
    pipeline->control = control;
    int threads = pipeline->settings.threads;
    if (sw_back_end_begin_run(back_end, &pipeline->settings, &pipeline->store_error)) {
        if (threads == 1 || (threads == 0 && g_get_num_processors() == 1))
            run_on_one_thread(pipeline);
        else
            run_on_three_threads(pipeline);
    }
    sw_back_end_end_run(back_end, pipeline->store_error ? NULL : &pipeline->store_error);

    GError **failure = pipeline->store_error ? &pipeline->store_error : &pipeline->read_error;
    if (!*failure)
        return TRUE;
    g_propagate_error(error, g_steal_pointer(failure));
    return FALSE;
}

SwPipeline *sw_pipeline_new(const char *recording_path, const SwSettings *settings, GError **error)
{
    g_autoptr(SwPipeline) pipeline = g_new0(SwPipeline, 1);
    pipeline->path = g_strdup(recording_path);
    pipeline->settings = *settings;
    pipeline->odometry = sw_odometry_new(settings);
    pipeline->warnings = g_ptr_array_new_with_free_func(g_free);
    for (int i = 0; i < SLOT_COUNT; i++) {
        pipeline->slots[i].prepared = sw_prepared_scan_new();
        pipeline->slots[i].warnings = g_ptr_array_new_with_free_func(g_free);
    }
    pipeline->recording = sw_recording_open(recording_path, settings, error);
    if (!pipeline->recording)
        return NULL;
    SwTiming timing = sw_timing_find(recording_path, settings);
    SwImuFinding imu =
        sw_imu_find(recording_path, sw_pipeline_get_info(pipeline), settings, timing, NULL);
    sw_odometry_set_timing(pipeline->odometry, timing);
    sw_odometry_set_imu(pipeline->odometry, &imu);

    read_step(pipeline, &pipeline->slots[0]);
    if (pipeline->slots[0].kind == SLOT_SCAN)
        return sw_demand_usable_scan(pipeline->slots[0].prepared, recording_path, settings, error)
                   ? g_steal_pointer(&pipeline)
                   : NULL;
    if (pipeline->read_error)
        g_propagate_error(error, g_steal_pointer(&pipeline->read_error));
    else
        sw_fail(error, SW_ERROR_UNSUPPORTED, recording_path,
                _("there is no scan to map in the recording, or in the chosen time range"));
    return NULL;
}

void sw_pipeline_free(SwPipeline *pipeline)
{
    if (!pipeline)
        return;
    sw_queue_free(pipeline->empty_slots);
    sw_queue_free(pipeline->full_slots);
    sw_queue_free(pipeline->parcels);
    for (int i = 0; i < SLOT_COUNT; i++) {
        sw_prepared_scan_free(pipeline->slots[i].prepared);
        g_ptr_array_unref(pipeline->slots[i].warnings);
    }
    g_clear_pointer(&pipeline->recording, sw_recording_free);
    sw_odometry_free(pipeline->odometry);
    sw_scan_clear(&pipeline->scan);
    g_ptr_array_unref(pipeline->warnings);
    g_clear_error(&pipeline->read_error);
    g_clear_error(&pipeline->store_error);
    g_free(pipeline->path);
    g_free(pipeline);
}

const SwRecordingInfo *sw_pipeline_get_info(const SwPipeline *pipeline)
{
    return sw_recording_get_info(pipeline->recording);
}
