/* Livox's LVX 1.0, 1.1 and LVX2 files, which give back the packets that the sensors sent. */
#include "input/containers/container.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/clock.h"
#include "input/parsing/file.h"
#include "input/sensors/livox-packets.h"

#define FRAME_TIME (SW_SECOND / 20)
#define LARGEST_PACKET 4096
#define SERIAL_SIZE 16
#define DEVICE_NUMBER_AT 32
#define OLD_POINTS 100 /* in a package of version 1.0 */
#define LVX2_HEADER_SIZE 27

typedef struct Lvx Lvx;

typedef struct {
    guint8 major, minor;
    const char *name;
    gsize device_count_at, device_size, device_number_size, device_type_at, frame_header_size;
    /* Consumes a package. FALSE if it makes no sense. */
    gboolean (*unpack)(Lvx *self, SwBytes *bytes, guint32 *device, SwBytes *packet);
} Version;

struct Lvx {
    SwReader reader;
    const Version *version;
    SwWarnings *warnings;
    SwFile file;
    GHashTable *channel_by_device;
    guint64 position, frame_end;
    gint64 frames;
    guint8 packet[LARGEST_PACKET];
};

static gboolean unpack_metres(Lvx *self, SwBytes *bytes, guint32 *device, SwBytes *packet)
{
    *device = sw_bytes_u8(bytes);
    SwBytes header = sw_bytes_take(bytes, SW_LIVOX1_HEADER_SIZE);
    memcpy(self->packet, header.data, header.size);
    self->packet[0] = SW_LIVOX1_VERSION;
    self->packet[SW_LIVOX1_DATA_TYPE_AT] = 0;
    guint8 *at = self->packet + SW_LIVOX1_HEADER_SIZE;
    for (int i = 0; i < OLD_POINTS; i++, at += 13) {
        double metres[3];
        for (int axis = 0; axis < 3; axis++)
            metres[axis] = sw_bytes_f32(bytes);
        sw_livox_put_position(at, metres);
        at[12] = sw_bytes_u8(bytes);
    }
    *packet = sw_bytes(self->packet, (gsize)(at - self->packet));
    return TRUE;
}

static gboolean unpack_as_sent(Lvx *self, SwBytes *bytes, guint32 *device, SwBytes *packet)
{
    *device = sw_bytes_u8(bytes);
    const SwLivoxDataType *type =
        sw_livox_data_type(1, sw_bytes_at(*bytes, SW_LIVOX1_DATA_TYPE_AT, 1));
    if (type)
        *packet = sw_bytes_take(bytes, SW_LIVOX1_HEADER_SIZE + type->samples * type->sample_size);
    return type != NULL;
}

static gboolean unpack_lvx2(Lvx *self, SwBytes *bytes, guint32 *device, SwBytes *packet)
{
    SwBytes header = sw_bytes_take(bytes, LVX2_HEADER_SIZE);
    guint64 number = sw_bytes_at(header, 17, 1), size = sw_bytes_at(header, 18, 4);
    const SwLivoxDataType *type = sw_livox_data_type(2, number);
    if (!type || size > LARGEST_PACKET - SW_LIVOX2_HEADER_SIZE)
        return FALSE;
    SwBytes points = sw_bytes_take(bytes, size);
    *device = (guint32)sw_bytes_at(header, 1, 4);
    sw_livox_put(self->packet + SW_LIVOX2_SIZE_AT, SW_LIVOX2_HEADER_SIZE + size, 2);
    sw_livox_put(self->packet + SW_LIVOX2_COUNT_AT, size / type->sample_size, 2);
    sw_livox_put(self->packet + SW_LIVOX2_COUNTER_AT, sw_bytes_at(header, 15, 2), 2);
    sw_livox_put(self->packet + SW_LIVOX2_DATA_TYPE_AT, number, 1);
    sw_livox_put(self->packet + SW_LIVOX2_TIME_AT, sw_bytes_at(header, 7, 8), 8);
    memcpy(self->packet + SW_LIVOX2_HEADER_SIZE, points.data, points.size);
    *packet = sw_bytes(self->packet, SW_LIVOX2_HEADER_SIZE + points.size);
    return TRUE;
}

static const Version versions[] = {
    {1, 0, "LVX", 24, 58, 1, 33, 32, unpack_metres},
    {1, 1, "LVX", 28, 59, 1, 33, 24, unpack_as_sent},
    {2, 0, "LVX2", 28, 63, 4, 37, 24, unpack_lvx2},
};

static double lvx_get_progress(const SwReader *reader)
{
    const Lvx *self = (const Lvx *)reader;
    return (double)self->position / (double)self->file.size;
}

static void give_up(Lvx *self, gboolean is_cut_off)
{
    sw_warn_of_break(self->warnings, self->file.path, self->position, is_cut_off);
    self->position = self->frame_end = self->file.size;
}

static void enter_frame(Lvx *self, SwBytes bytes)
{
    SwBytes header = sw_bytes_take(&bytes, self->version->frame_header_size);
    self->frame_end = sw_bytes_at(header, 8, 8);
    if (header.overrun || self->frame_end < self->position + header.size) {
        give_up(self, header.overrun);
        return;
    }
    self->position += header.size;
    self->frames++;
}

static gboolean lvx_next(SwReader *reader, SwMessage *message, GError **error)
{
    Lvx *self = (Lvx *)reader;
    while (self->position < self->file.size) {
        guint32 device = 0;
        SwBytes bytes;
        if (!sw_file_read(&self->file, self->position, LARGEST_PACKET, &bytes, error))
            return FALSE;
        if (self->position >= self->frame_end) {
            enter_frame(self, bytes);
            continue;
        }
        gsize available = bytes.size;
        if (!self->version->unpack(self, &bytes, &device, &message->payload) || bytes.overrun) {
            give_up(self, bytes.overrun);
            break;
        }
        self->position += available - bytes.size;
        message->time = (self->frames - 1) * FRAME_TIME;
        message->channel = g_hash_table_lookup(self->channel_by_device, GUINT_TO_POINTER(device));
        if (message->channel)
            return TRUE;
    }
    return FALSE;
}

static void add_device(Lvx *self, SwBytes device, SwChannels *channels)
{
    guint32 number =
        (guint32)sw_bytes_at(device, DEVICE_NUMBER_AT, self->version->device_number_size);
    const SwLivoxModel *model =
        sw_livox_model_find(sw_bytes_at(device, self->version->device_type_at, 1));
    SwChannel *channel =
        sw_channels_add_sender(channels, "%.*s:%u", SERIAL_SIZE, (const char *)device.data, number);
    if (channel && model)
        channel->model = model->name;
    g_hash_table_insert(self->channel_by_device, GUINT_TO_POINTER(number), channel);
}

static gboolean read_header(Lvx *self, SwChannels *channels, GError **error)
{
    SwBytes head;
    if (!sw_file_read(&self->file, 0, SW_MAX_HEADER_BYTES, &head, error))
        return FALSE;
    guint major = (guint)sw_bytes_at(head, 16, 1), minor = (guint)sw_bytes_at(head, 17, 1);
    for (gsize i = 0; i < G_N_ELEMENTS(versions); i++)
        if (versions[i].major == major && versions[i].minor == minor)
            self->version = &versions[i];
    if (!self->version)
        return sw_fail(error, SW_ERROR_UNSUPPORTED, self->file.path,
                       _("is an LVX file of version %u.%u, and only 1.0, 1.1 and 2.0 can be read"),
                       major, minor);
    SwBytes devices = sw_bytes_from(head, self->version->device_count_at);
    for (guint count = sw_bytes_u8(&devices); count > 0; count--) {
        SwBytes device = sw_bytes_take(&devices, self->version->device_size);
        if (!device.overrun)
            add_device(self, device, channels);
    }
    self->position = head.size - devices.size;
    self->reader.format = self->version->name;
    return !devices.overrun || sw_fail(error, SW_ERROR_DAMAGED, self->file.path,
                                       _("is cut off before its first point"));
}

static void lvx_free(SwReader *reader)
{
    Lvx *self = (Lvx *)reader;
    sw_file_clear(&self->file);
    g_hash_table_unref(self->channel_by_device);
    g_free(self);
}

static SwReader *lvx_open(const SwReaderContext *context, GError **error)
{
    Lvx *self = g_new0(Lvx, 1);
    g_autoptr(SwReader) reader = &self->reader;
    *reader = (SwReader){lvx_next, lvx_get_progress, lvx_free};
    self->warnings = context->warnings;
    self->channel_by_device = g_hash_table_new(NULL, NULL);
    if (!sw_file_open_stream(&self->file, context->location, context->path, error) ||
        !read_header(self, context->channels, error))
        return NULL;
    return g_steal_pointer(&reader);
}

static gboolean recognise(SwBytes head)
{
    return sw_bytes_start_with(head, "livox_tech");
}

const SwContainer sw_lvx_container = {recognise, lvx_open, .counts_from_zero = TRUE};
