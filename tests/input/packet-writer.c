#include "packet-writer.h"

#include "reading.h"

#include <math.h>

#define DURATION 0.25
#define START_SECONDS (BAG_START / 1000000000) /* 2023-11-14 22:46:40 */
#define OUSTER_SERIAL 992100001

static void put_at(GString *to, gsize at, guint64 value, gsize size, gboolean big_endian)
{
    for (gsize i = 0; i < size; i++)
        to->str[at + i] = (char)(value >> 8 * (big_endian ? size - 1 - i : i));
}

static GString *make_blank(gsize size)
{
    GString *packet = g_string_set_size(g_string_new(NULL), size);
    memset(packet->str, 0, size);
    return packet;
}

static guint get_azimuth(double time)
{
    return (guint)llround(time * 360000) % 36000;
}

static void put_echo(GString *to, gsize at, gboolean is_far, double unit, guint laser,
                     gboolean big_endian)
{
    put_at(to, at, (guint64)llround((SPHERE + 2 * is_far) / unit), 2, big_endian);
    put_at(to, at + 2, laser, 1, FALSE);
}

static GString *make_velodyne(Spinner spinner, gboolean is_dual, double time, double *duration)
{
    const double cycles[] = {110.592e-6, 48e-6, 57.6e-6, 57.8e-6};
    guint banks = spinner == HI_RES ? 1 : spinner == VLS128 ? 4 : 2, group = banks << is_dual;
    guint columns = 12 / group;
    GString *packet = make_blank(1206);
    for (gsize block = 0; block < (gsize)columns * group; block++) {
        guint place = block % group, column = block / group;
        guint bank = spinner == VLS128 ? place >> is_dual : place % banks;
        gboolean is_far = is_dual && (banks == 2 ? place >= 2 : place % 2 == 0);
        put_at(packet, 100 * block, 0xEEFF - 0x1100 * bank, 2, FALSE);
        put_at(packet, 100 * block + 2, get_azimuth(time + column * cycles[spinner]), 2, FALSE);
        for (gsize j = 0; j < 32; j++)
            put_echo(packet, 100 * block + 4 + 3 * j, is_far, spinner == VLS128 ? 0.004 : 0.002,
                     spinner == HI_RES ? j % 16 : (gsize)32 * bank + j, FALSE);
    }
    put_at(packet, 1200, (guint64)llround(1e6 * (START_SECONDS % 3600 + time)), 4, FALSE);
    put_at(packet, 1204, banks == 2 ? 'H' : 0x37 + 2 * is_dual, 1, FALSE);
    put_at(packet, 1205, spinner == HI_RES ? 0x24 : spinner == VLS128 ? 0xA1 : 0x21, 1, FALSE);
    *duration = columns * cycles[spinner];
    return packet;
}

static GString *make_hesai(Spinner spinner, gboolean is_dual, double time, double *duration)
{
    static const struct {
        guint32 signature;
        gsize size, header, blocks, channels, echo, rpm, microseconds, mode, date;
        double cycle;
    } models[] = {
        {0xEEFF0601, 1080, 12, 8, 32, 4, 1063, 1071, 1062, 1065, 50e-6},
        {0xEEFF0601, 568, 12, 8, 16, 4, 551, 559, 550, 553, 50e-6},
        {0xFFEE0000, 1262, 0, 10, 40, 3, 1248, 1250, 1254, 1256, 55.56e-6},
        {0xEEFF4006, 1194, 8, 6, 64, 3, 1180, 1182, 1186, 1188, 55.56e-6},
        {0xEEFF0301, 1072, 12, 4, 64, 4, 1054, 1056, 1060, 1062, 166.67e-6},
    };
    const __typeof__(*models) *model = &models[spinner - XT32];
    GString *packet = make_blank(model->size);
    gsize at = model->header, columns = model->blocks >> is_dual;
    put_at(packet, 0, model->signature, 4, TRUE);
    for (gsize block = 0; block < model->blocks; block++) {
        if (spinner == PANDAR40P) {
            put_at(packet, at, 0xFFEE, 2, TRUE);
            at += 2;
        }
        put_at(packet, at, get_azimuth(time + (double)(block >> is_dual) * model->cycle), 2, FALSE);
        at += 2;
        for (guint channel = 0; channel < model->channels; channel++, at += model->echo)
            put_echo(packet, at, is_dual && block % 2 == 0, 0.004, channel, FALSE);
    }
    *duration = (double)columns * model->cycle;
    double stamp = time + (spinner == QT64 ? 0 : *duration - model->cycle);
    put_at(packet, model->rpm, 600, 2, FALSE);
    put_at(packet, model->microseconds, (guint64)llround(1e6 * stamp), 4, FALSE);
    put_at(packet, model->mode, is_dual ? 0x39 : 0x37, 1, FALSE);
    put_at(packet, model->date, 0x7B0B0E162E28, 6, TRUE);
    return packet;
}

static GString *make_robosense(Spinner spinner, gboolean is_dual, double time, double *duration)
{
    const double cycles[] = {55.5e-6, 55.52e-6, 55.56e-6, 55.56e-6};
    gboolean has_16 = spinner == RS16 || spinner == HELIOS16, is_helios = spinner >= HELIOS16;
    double block_time = cycles[spinner - RS16] * (has_16 ? 2 : 1) / (is_dual ? 2 : 1);
    guint64 microseconds = (guint64)llround(1e6 * time);
    GString *packet = make_blank(1248);
    put_at(packet, 0, is_helios ? 0x55AA055A00010000 : 0x55AA050A5AA550A0, 8, TRUE);
    put_at(packet, 17, (guint64)is_helios, 1, TRUE);
    put_at(packet, 20, is_helios ? START_SECONDS : 0x170B0E162E28, 6, TRUE);
    put_at(packet, 26, is_helios ? microseconds : microseconds / 1000 << 16 | microseconds % 1000,
           4, TRUE);
    put_at(packet, is_helios ? 31 : 30, is_helios ? 6 : 2 - has_16, 1, TRUE);
    for (gsize block = 0; block < 12; block++) {
        gsize at = 42 + 100 * block, first = is_dual && !has_16 ? block & ~1U : block;
        put_at(packet, at, 0xFFEE, 2, TRUE);
        put_at(packet, at + 2, get_azimuth(time + (double)first * block_time), 2, TRUE);
        for (gsize j = 0; j < 32; j++)
            put_echo(packet, at + 4 + 3 * j, is_dual && (has_16 ? j >= 16 : block % 2),
                     is_helios ? 0.0025 : 0.005, has_16 ? j % 16 : j, TRUE);
    }
    *duration = 12 * block_time;
    return packet;
}

static GString *make_device_packet(Spinner spinner)
{
    GString *packet = make_blank(1248);
    guint per_degree = spinner == RS32 ? 1000 : 100;
    put_at(packet, 0, 0xA5FF005A11115555, 8, TRUE);
    for (gsize i = 0; i < (spinner == RS16 || spinner == HELIOS16 ? 16 : 32); i++) {
        double elevation = 10 - 0.5 * (double)i;
        if (spinner == RS16) {
            put_at(packet, 1165 + 3 * i, 15000, 3, TRUE);
            continue;
        }
        put_at(packet, 468 + 3 * i, (elevation < 0) << 16 | (guint)(fabs(elevation) * per_degree),
               3, TRUE);
        put_at(packet, 564 + 3 * i, (guint64)2 * per_degree, 3, TRUE);
    }
    return packet;
}

static GString *make_ouster(Spinner spinner, gboolean is_dual, double time, double *duration)
{
    gboolean is_legacy = spinner == OUSTER_LEGACY;
    gsize pixel = is_legacy ? 12 : 4 << is_dual, column_size = 16 * pixel + (is_legacy ? 20 : 12);
    GString *packet = make_blank(16 * column_size + (is_legacy ? 0 : 64));
    guint64 first = (guint64)llround(time * 10 * OUSTER_COLUMNS);
    put_at(packet, 0, 1, 2, FALSE);
    put_at(packet, 7, is_legacy ? 0 : OUSTER_SERIAL, 5, FALSE);
    for (gsize i = 0; i < 16; i++) {
        gsize at = (is_legacy ? 0 : 32) + i * column_size;
        put_at(packet, at, 77000000000 + (first + i) * 100000000 / OUSTER_COLUMNS, 8, FALSE);
        put_at(packet, at + 8, (first + i) % OUSTER_COLUMNS, 2, FALSE);
        put_at(packet, at + (is_legacy ? column_size - 4 : 10), is_legacy ? G_MAXUINT32 : 1,
               is_legacy ? 4 : 2, FALSE);
        for (gsize beam = 0; beam < 16; beam++) {
            gsize place = at + (is_legacy ? 16 : 12) + beam * pixel;
            put_at(packet, place, is_legacy ? 0xF0000000 | 10000 : 0x8000 | 1250, 4, FALSE);
            put_at(packet, place + (is_legacy ? 4 : 2), beam, 1, FALSE);
            put_at(packet, place + 4, 1500, pixel == 8 ? 2 : 0, FALSE);
        }
    }
    *duration = 1.6 / OUSTER_COLUMNS;
    return packet;
}

GString *ouster_metadata_make(Spinner spinner, guint64 serial)
{
    GString *text = g_string_new("{\"beam_intrinsics\": {\"beam_altitude_angles\": [10");
    for (int i = 1; i < 16; i++)
        g_string_append_printf(text, ", %de-1", 100 - 5 * i);
    g_string_append_printf(
        text,
        "],\n\"beam_azimuth_angles\": [2,2,2,2,2,2,2,2,2,2,2,2,2,2,2,2],\n"
        "\"lidar_origin_to_beam_origin_mm\": 0}, \"lidar_mode\": \"512x10\",\n"
        "\"lidar_to_sensor_transform\": [-1,0,0,0, 0,-1,0,0, 0,0,1,0, 0,0,0,1],\n"
        "\"prod_sn\": \"%llu\", \"data_format\": {\"udp_profile_lidar\": \"%s\"}}",
        (unsigned long long)OUSTER_SERIAL + serial,
        spinner == OUSTER_LEGACY ? "LEGACY" : "RNG15_RFL8_NIR8");
    return text;
}

GArray *packets_make(Spinner spinner, gboolean is_dual)
{
    GString *(*make)(Spinner, gboolean, double, double *) = spinner <= VLS128     ? make_velodyne
                                                            : spinner <= QT64     ? make_hesai
                                                            : spinner <= HELIOS32 ? make_robosense
                                                                                  : make_ouster;
    GArray *packets = messages_new();
    double time = 0, duration = 0;
    while (time < DURATION - 1e-9) {
        gint64 recorded = BAG_START + llround(1e9 * time);
        if (make == make_robosense && packets->len == 100)
            messages_add(packets, "/device", NULL, recorded, make_device_packet(spinner));
        messages_add(packets, "/packets", NULL, recorded, make(spinner, is_dual, time, &duration));
        time += duration;
    }
    return packets;
}

/* 'c' and 'h' are coordinates in mm and cm, 'r' a range, 'a' angles, 'i' the intensity, 't' a tag.
 */
static void put_sample(GString *to, const char *form, guint index, gboolean is_empty)
{
    for (guint scale = !is_empty; *form; form++) {
        if (*form == 'c' || *form == 'h')
            for (guint axis = 0; axis < 3; axis++)
                append_uint(
                    to, (guint64)scale * (axis == 1 ? 0 : 6 + axis) * (*form == 'c' ? 1000 : 100),
                    *form == 'c' ? 4 : 2, FALSE);
        else if (*form == 'r' || *form == 'a')
            append_uint(to, *form == 'r' ? scale * 10000 : 3687, 4, FALSE);
        else
            append_uint(to, *form == 'i' ? index % 100 : 0, 1, FALSE);
        scale *= *form == 't' ? 2 : 1; /* later echoes lie farther */
    }
}

GArray *livox_packets_make(int generation, int data_type, double step)
{
    static const char *const forms[][9] = {
        {"ci", "rai", "cit", "rait", "citcit", "aritrit", NULL, "citcitcit", "aritritrit"},
        {NULL, "cit", "hit", "rait"}};
    static const guint counts[] = {100, 100, 96, 96, 48, 48, 0, 30, 30};
    guint samples = generation == 1 ? counts[data_type] : 96;
    GArray *packets = messages_new();
    for (guint first = 0; first * step < DURATION; first += samples) {
        gint64 time = BAG_START + llround(1e9 * first * step);
        GString *packet = make_blank(generation == 1 ? 18 : 36);
        for (guint i = 0; i < samples; i++)
            put_sample(packet, forms[generation - 1][data_type], first + i, i == 0);
        put_at(packet, 0, generation == 1 ? 5 : packet->len << 8, 3, FALSE);
        put_at(packet, 5, generation == 1 ? 0 : samples, 2, FALSE);
        put_at(packet, generation == 1 ? 9 : 10, (guint64)data_type, 1, FALSE);
        put_at(packet, generation == 1 ? 10 : 28, (guint64)time, 8, FALSE);
        messages_add(packets, "/packets", NULL, time, packet);
    }
    return packets;
}

GString *pcap_make(const GArray *packets, guint first, guint count)
{
    GString *file = make_blank(24);
    put_at(file, 0, 0x00040002A1B23C4D, 8, FALSE);
    put_at(file, 16, 0x000000650000FFFF, 8, FALSE); /* raw IP */
    for (guint i = first; i < MIN(first + count, packets->len); i++) {
        const Message *packet = &g_array_index(packets, Message, i);
        g_autoptr(GString) header = make_blank(44);
        gsize size = 28 + packet->payload->len;
        put_at(header, 0, (guint64)packet->time / 1000000000, 4, FALSE);
        put_at(header, 4, (guint64)packet->time % 1000000000, 4, FALSE);
        put_at(header, 8, size << 32 | size, 8, FALSE);
        put_at(header, 16, 0x45000000 | size, 4, TRUE);
        put_at(header, 25, 17, 1, TRUE);
        put_at(header, 28, 0x0A000001, 4, TRUE);
        put_at(header, 38, g_str_equal(packet->topic, "/device") ? 7788 : 2368, 2, TRUE);
        put_at(header, 40, size - 20, 2, TRUE);
        append_all(append_all(file, header), packet->payload);
    }
    return file;
}
