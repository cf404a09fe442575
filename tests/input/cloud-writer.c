#include "cloud-writer.h"

#include <math.h>

#define RECORD_SIZE 20

void take_scan(const SwSimulation *simulation, guint index, SwScan *scan)
{
    sw_simulation_scan(simulation, index, scan);
    for (guint i = 0; i < scan->cloud.count; i++)
        scan->cloud.intensity[i] = (float)(scan->time + scan->cloud.time[i]);
}

void take_slice(const SwScan *scan, double period, guint part, guint parts, SwScan *slice)
{
    double start = period * part / parts;
    slice->time = scan->time + start;
    slice->cloud.count = 0;
    for (guint i = 0; i < scan->cloud.count; i++) {
        SwPoint point = sw_cloud_get(&scan->cloud, i);
        if (MIN((guint)(point.time / period * parts), parts - 1) != part)
            continue;
        point.time = (float)fmax(point.time - start, 0);
        sw_cloud_append(&slice->cloud, point);
    }
}

void move_scan(SwScan *scan, SwPose new_from_old)
{
    for (guint i = 0; i < scan->cloud.count; i++)
        sw_cloud_set_position(&scan->cloud, i,
                              sw_pose_apply(new_from_old, sw_cloud_position(&scan->cloud, i)));
}

static gint64 to_nanoseconds(double time)
{
    return BAG_START + llround(1e9 * time);
}

static void put_float(GString *to, float value)
{
    guint32 bits;
    memcpy(&bits, &value, sizeof bits);
    append_uint(to, bits, 4, FALSE);
}

static void put_records(GString *to, const SwCloud *cloud)
{
    for (guint i = 0; i < cloud->count; i++) {
        const float values[] = {cloud->x[i], cloud->y[i], cloud->z[i], cloud->intensity[i],
                                cloud->time[i]};
        for (gsize k = 0; k < G_N_ELEMENTS(values); k++)
            put_float(to, values[k]);
    }
}

static void put_point_cloud(Wire *wire, const SwCloud *cloud, gboolean is_untimed)
{
    static const char *const names[] = {"x", "y", "z", "intensity", "time"};
    gsize fields = G_N_ELEMENTS(names) - (gsize)is_untimed;
    wire_uint(wire, 1, 4);
    wire_uint(wire, cloud->count, 4);
    wire_uint(wire, fields, 4);
    for (gsize k = 0; k < fields; k++) {
        wire_string(wire, names[k]);
        wire_uint(wire, 4 * k, 4);
        wire_uint(wire, 7, 1);
        wire_uint(wire, 1, 4);
    }
    wire_uint(wire, 0, 1);
    wire_uint(wire, RECORD_SIZE, 4);
    wire_uint(wire, (guint64)cloud->count * RECORD_SIZE, 4);
    wire_uint(wire, (guint64)cloud->count * RECORD_SIZE, 4);
    put_records(wire->bytes, cloud);
    wire_uint(wire, 1, 1);
}

/* Its reflectivity, a byte, is the unit's number. */
static void put_livox(Wire *wire, const SwCloud *cloud, gint64 stamp, guint unit)
{
    wire_uint(wire, (guint64)stamp, 8);
    wire_uint(wire, cloud->count, 4);
    wire_uint(wire, unit, 4);
    wire_uint(wire, cloud->count, 4);
    for (guint i = 0; i < cloud->count; i++) {
        wire_uint(wire, (guint64)llround(1e9 * cloud->time[i]), 4);
        put_float(wire->bytes, cloud->x[i]);
        put_float(wire->bytes, cloud->y[i]);
        put_float(wire->bytes, cloud->z[i]);
        append_uint(wire->bytes, unit, 3, FALSE);
    }
}

void publish(GArray *messages, Publisher publisher, const SwScan *scan)
{
    gint64 stamp = to_nanoseconds(scan->time + publisher.clock_offset);
    Wire wire = wire_new(CDR);
    wire_time(&wire, stamp);
    wire_string(&wire, publisher.frame ? publisher.frame : "lidar");
    if (publisher.livox_unit)
        put_livox(&wire, &scan->cloud, stamp, publisher.livox_unit);
    else
        put_point_cloud(&wire, &scan->cloud, publisher.is_untimed);
    messages_add(messages, publisher.topic ? publisher.topic : "/points",
                 publisher.livox_unit ? "livox_ros_driver2/CustomMsg" : "sensor_msgs/PointCloud2",
                 to_nanoseconds(scan->time + publisher.latency), wire.bytes);
}

void publish_mounting(GArray *messages, double time, const char *parent, const char *child,
                      SwPose parent_from_child)
{
    const SwVec3 t = parent_from_child.translation;
    const SwQuat q = parent_from_child.rotation;
    const double values[] = {t.x, t.y, t.z, q.x, q.y, q.z, q.w};
    Wire wire = wire_new(CDR);
    wire_uint(&wire, 1, 4);
    wire_time(&wire, 0);
    wire_string(&wire, parent);
    wire_string(&wire, child);
    for (gsize k = 0; k < G_N_ELEMENTS(values); k++) {
        guint64 bits;
        memcpy(&bits, &values[k], sizeof bits);
        wire_uint(&wire, bits, 8);
    }
    messages_add(messages, "/tf_static", "tf2_msgs/TFMessage", to_nanoseconds(time), wire.bytes);
}

static int compare_times(gconstpointer a, gconstpointer b)
{
    gint64 first = ((const Message *)a)->time, second = ((const Message *)b)->time;
    return (first > second) - (first < second);
}

void messages_sort(GArray *messages)
{
    g_array_sort(messages, compare_times);
}

char *write_bag(const char *name, GArray *messages)
{
    messages_sort(messages);
    g_autoptr(GString) content = bag_make(messages, (BagOptions){MCAP, NULL, CDR});
    return write_file(name, content);
}

void write_cloud_file(const char *name, const SwScan *scan)
{
    g_autoptr(GString) content = g_string_new(NULL);
    g_string_printf(content,
                    "FIELDS x y z intensity time\nSIZE 4 4 4 4 4\nTYPE F F F F F\nPOINTS %u\n"
                    "DATA binary\n",
                    scan->cloud.count);
    put_records(content, &scan->cloud);
    g_free(write_file(name, content));
}

guint assert_true_times(const Reading *reading)
{
    guint points = 0;
    for (const SwScan *scan = reading->scans; scan < reading->scans + reading->count; scan++) {
        double stamp = scan->time - 1e-9 * (double)BAG_START;
        g_assert_true(scan->has_point_times);
        for (guint i = 0; i < scan->cloud.count; i++)
            g_assert_cmpfloat_with_epsilon(stamp + scan->cloud.time[i], scan->cloud.intensity[i],
                                           1e-5);
        points += scan->cloud.count;
    }
    return points;
}
