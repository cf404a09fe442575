#include "packet-writer.h"

#include "reading.h"

#include <math.h>

#define DURATION 0.25
#define START_SECONDS (BAG_START / 1000000000) /* 2023-11-14 22:46:40 */
#define OUSTER_SERIAL 992100001

void put_at(GString *to, gsize at, guint64 value, gsize size, gboolean big_endian)
{
    for (gsize i = 0; i < size; i++)
        to->str[at + i] = (char)(value >> 8 * (big_endian ? size - 1 - i : i));
}

GString *make_blank(gsize size)
{
    GString *packet = g_string_set_size(g_string_new(NULL), size);
    memset(packet->str, 0, size);
    return packet;
}

Spin spin_complete(Spin spin)
{
    spin.turn_rate = spin.turn_rate != 0 ? spin.turn_rate : 10;
    spin.seconds = spin.seconds > 0 ? spin.seconds : DURATION;
    return spin;
}

static guint get_azimuth(Spin spin, double time)
{
    return (guint)(llround(time * spin.turn_rate * 36000) % 36000 + 36000) % 36000;
}

static void put_echo(GString *to, gsize at, gboolean is_far, double unit, guint laser,
                     gboolean big_endian)
{
    put_at(to, at, (guint64)llround((SPHERE + 2 * is_far) / unit), 2, big_endian);
    put_at(to, at + 2, laser, 1, FALSE);
}

static GString *make_velodyne(Spin spin, double time, double *duration)
{
    Spinner spinner = spin.spinner;
    guint is_dual = spin.later_returns;
    const double cycles[] = {110.592e-6, 48e-6, 57.6e-6, 57.8e-6};
    guint banks = spinner == HI_RES ? 1 : spinner == VLS128 ? 4 : 2, group = banks << is_dual;
    guint columns = 12 / group;
    GString *packet = make_blank(1206);
    for (gsize block = 0; block < (gsize)columns * group; block++) {
        guint place = block % group, column = block / group;
        guint bank = spinner == VLS128 ? place >> is_dual : place % banks;
        gboolean is_far = is_dual && (banks == 2 ? place >= 2 : place % 2 == 0);
        put_at(packet, 100 * block, 0xEEFF - 0x1100 * bank, 2, FALSE);
        put_at(packet, 100 * block + 2, get_azimuth(spin, time + column * cycles[spinner]), 2,
               FALSE);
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

static guint32 find_mpeg2_checksum(const GString *packet, gsize size)
{
    guint64 remainder = G_MAXUINT32;
    for (gsize bit = 0; bit < 8 * size; bit++) {
        remainder = remainder << 1 ^ (guint64)((guint8)packet->str[bit / 8] >> (7 - bit % 8) & 1)
                                         << 32;
        remainder ^= remainder >> 32 ? 0x104C11DB7 : 0;
    }
    return (guint32)remainder;
}

static GString *make_hesai(Spin spin, double time, double *duration)
{
    static const struct {
        guint32 signature;
        gsize size, header, blocks, channels, echo, rpm, microseconds, mode, date;
        double cycle;
    } models[] = {
        {0xEEFF0601, 1080, 12, 8, 32, 4, 1063, 1071, 1062, 1065, 50e-6},
        {0xEEFF0601, 568, 12, 8, 16, 4, 551, 559, 550, 553, 50e-6},
        {0xEEFF0601, 820, 12, 6, 32, 4, 803, 811, 802, 805, 50e-6},
        {0xFFEE0000, 1262, 0, 10, 40, 3, 1248, 1250, 1254, 1256, 55.56e-6},
        {0xEEFF4006, 1194, 8, 6, 64, 3, 1180, 1182, 1186, 1188, 55.56e-6},
        {0xEEFF0301, 1072, 12, 4, 64, 4, 1054, 1056, 1060, 1062, 166.67e-6},
        {0xEEFF0302, 1127, 12, 2, 128, 4, 1074, 1082, 1073, 1076, 111.11e-6},
        {0xEEFF0108, 80, 16, 1, 16, 3, 0, 12, 0, 6, 333.33e-6},
    };
    const __typeof__(*models) *model = &models[spin.spinner - XT32];
    GString *packet = make_blank(model->size);
    guint returns = spin.spinner == JT16 ? 1 : 1 + spin.later_returns;
    guint millimetres = spin.spinner == XT32M2X ? 5 : 4;
    gsize at = model->header, columns = model->blocks / returns;
    put_at(packet, 0, model->signature, 4, TRUE);
    put_at(packet, 9, model->header == 12 ? millimetres : 0, 1, FALSE);
    for (gsize block = 0; block < model->blocks; block++) {
        gsize column = block / returns;
        if (spin.spinner == PANDAR40P) {
            put_at(packet, at, 0xFFEE, 2, TRUE);
            at += 2;
        }
        put_at(packet, at, get_azimuth(spin, time + (double)column * model->cycle), 2, FALSE);
        at += 2;
        for (guint channel = 0; channel < model->channels; channel++, at += model->echo)
            put_echo(packet, at, (block + 1) % returns > 0, 0.001 * millimetres, channel, FALSE);
    }
    *duration = (double)columns * model->cycle;
    double stamp = time + (spin.spinner >= QT64 ? 0 : *duration - model->cycle);
    put_at(packet, model->microseconds, (guint64)llround(1e6 * stamp), 4, FALSE);
    put_at(packet, model->date, 0x7B0B0E162E28, 6, TRUE);
    if (spin.spinner == JT16) {
        put_at(packet, 76, find_mpeg2_checksum(packet, 76), 4, FALSE);
        return packet;
    }
    put_at(packet, model->rpm, (guint64)llround(60 * fabs(spin.turn_rate)), 2, FALSE);
    put_at(packet, model->mode, returns == 3 ? 0x3D : returns == 2 ? 0x39 : 0x37, 1, FALSE);
    return packet;
}

static const struct {
    gsize lasers, slots;
    double cycle, unit;
    guint model_bytes;
    gboolean has_unix_time;
} robosenses[] = {
    [RS16] = {16, 32, 55.5e-6, 0.005, 0x010000},
    [RS32] = {32, 32, 55.52e-6, 0.005, 0x020000},
    [HELIOS16] = {16, 32, 55.56e-6, 0.0025, 0x000600, TRUE},
    [HELIOS32] = {32, 32, 55.56e-6, 0.0025, 0x000600, TRUE},
    [BPEARL3] = {32, 32, 55.52e-6, 0.005, 0x030000},
    [BPEARL4] = {32, 32, 55.56e-6, 0.0025, 0x000304, TRUE},
    [AIRY48] = {48, 48, 111.08e-6, 0.005, 0x003101, TRUE},
    [AIRY96] = {96, 48, 111.08e-6, 0.005, 0x003102, TRUE},
};

void robosense_set_clock(GString *packet, Spinner spinner, double time)
{
    guint64 all = (guint64)llround(1e6 * time), seconds = all / 1000000, rest = all % 1000000;
    gboolean is_unix = robosenses[spinner].has_unix_time;
    put_at(packet, 20, (is_unix ? START_SECONDS : 0x170B0E162E28) + seconds, 6, TRUE);
    put_at(packet, 26, is_unix ? rest : rest / 1000 << 16 | rest % 1000, 4, TRUE);
}

/* The echoes of a packet run through all lasers for each return of each cycle. */
static GString *make_robosense(Spin spin, double time, double *duration)
{
    const __typeof__(*robosenses) *model = &robosenses[spin.spinner];
    gboolean is_airy = spin.spinner >= AIRY48;
    gboolean is_helios = spin.spinner == HELIOS16 || spin.spinner == HELIOS32;
    gsize per_cycle = model->lasers * (1 + spin.later_returns), at = 42;
    GString *packet = make_blank(1248);
    spin.turn_rate = fabs(spin.turn_rate);
    put_at(packet, 0, is_helios || is_airy ? 0x55AA055A00010000 : 0x55AA050A5AA550A0, 8, TRUE);
    put_at(packet, 17, is_airy ? 3 * spin.later_returns : (guint)is_helios, 1, TRUE);
    put_at(packet, 30, model->model_bytes, 3, TRUE);
    robosense_set_clock(packet, spin.spinner, time);
    for (gsize i = 0, laser = 0; i < 384; i++, at += 3) {
        gsize cycle = i / per_cycle;
        if (i % model->slots == 0) {
            put_at(packet, at, 0xFFEE, 2, TRUE);
            put_at(packet, at + 2, get_azimuth(spin, time + (double)cycle * model->cycle), 2, TRUE);
            at += 4;
        }
        put_echo(packet, at, i % per_cycle >= model->lasers, model->unit, laser, TRUE);
        laser = laser + 1 < model->lasers ? laser + 1 : 0;
        if (is_airy) /* two bits of the range are flags */
            put_at(packet, at, (guint8)packet->str[at] | cycle % 4 << 6, 1, TRUE);
    }
    *duration = 384 * model->cycle / (double)per_cycle;
    return packet;
}

static GString *make_device_packet(Spin spin)
{
    GString *packet = make_blank(1248);
    guint per_degree = spin.spinner == RS32 ? 1000 : 100;
    put_at(packet, 0, 0xA5FF005A11115555, 8, TRUE);
    put_at(packet, 8, (guint64)llround(60 * fabs(spin.turn_rate)), 2, TRUE);
    put_at(packet, 337, spin.turn_rate < 0, 1, TRUE);
    for (gsize i = 0; i < robosenses[spin.spinner].lasers; i++) {
        double elevation = 10 - 0.5 * (double)i;
        if (spin.spinner == RS16) {
            put_at(packet, 1165 + 3 * i, 15000, 3, TRUE);
            continue;
        }
        put_at(packet, 468 + 3 * i, (elevation < 0) << 16 | (guint)(fabs(elevation) * per_degree),
               3, TRUE);
        put_at(packet, (spin.spinner >= AIRY48 ? 756 : 564) + 3 * i, (guint64)2 * per_degree, 3,
               TRUE);
    }
    return packet;
}

static GString *make_ouster(Spin spin, double time, double *duration)
{
    gboolean is_legacy = spin.spinner == OUSTER_LEGACY;
    gsize pixel = is_legacy ? 12 : 4 << spin.later_returns,
          column_size = 16 * pixel + (is_legacy ? 20 : 12);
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

GArray *packets_make_spin(Spin spin)
{
    GString *(*make)(Spin, double, double *) = spin.spinner <= VLS128   ? make_velodyne
                                               : spin.spinner <= JT16   ? make_hesai
                                               : spin.spinner <= AIRY96 ? make_robosense
                                                                        : make_ouster;
    GArray *packets = messages_new();
    double time = 0, duration = 0;
    spin = spin_complete(spin);
    while (time < spin.seconds - 1e-9) {
        gint64 recorded = BAG_START + llround(1e9 * time);
        if (make == make_robosense && packets->len == 100)
            messages_add(packets, "/device", NULL, recorded, make_device_packet(spin));
        messages_add(packets, "/packets", NULL, recorded, make(spin, time, &duration));
        time += duration;
    }
    return packets;
}

GArray *packets_make(Spinner spinner, gboolean is_dual)
{
    return packets_make_spin((Spin){spinner, (guint)is_dual});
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
    static const char *const forms[][18] = {
        {"ci", "rai", "cit", "rait", "citcit", "aritrit", NULL, "citcitcit", "aritritrit"},
        {NULL, "cit", "hit", "rait", [17] = "citcit"}};
    static const guint counts[] = {100, 100, 96, 96, 48, 48, 0, 30, 30};
    guint samples = generation == 1 ? counts[data_type] : data_type == 17 ? 48 : 96;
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

char *pcap_write(const char *name, const GArray *packets)
{
    g_autoptr(GString) content = pcap_make(packets, 0, packets->len);
    return write_file(name, content);
}

GString *packet_wrap(const Message *packet, const char *form, Encoding encoding, guint copies)
{
    Wire wire = wire_new(encoding);
    const GString *data = packet->payload;
    g_autoptr(GString) whole = g_string_new(form);
    for (guint i = 1; strchr(form, '1') && i < copies; i++)
        g_string_append(whole, strchr(form, '1') + 1);
    for (const char *part = whole->str; *part; part++) {
        if (*part == 'H' || *part == 'T')
            (*part == 'H' ? wire_header : wire_time)(&wire, packet->time);
        else if (*part == 'V')
            wire_array(&wire, data->str, data->len);
        else if (*part == 'D' || *part == 'P')
            append_all(wire.bytes, data);
        else
            wire_uint(&wire, *part == 'n' ? data->len : copies, *part == 'b' ? 1 : 4);
        for (gsize i = data->len; *part == 'P' && i < 1500; i++)
            g_string_append_c(wire.bytes, 0);
    }
    return wire.bytes;
}
