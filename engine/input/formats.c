#include "input/formats.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/clouds/cloud-file.h"
#include "input/containers/folder.h"
#include "input/limits.h"
#include "input/packet-source.h"

static const SwPacketContainer *const packet_containers[] = {&sw_capture_container};

/* Formats that users bring and that have no reader, so that the message can name them. */
static const struct {
    const char *signature, *description;
} foreign_formats[] = {
    {"#ROSBAG", N_("a ROS 1 bag")},
    {"\x89MCAP", N_("an MCAP file")},
    {"SQLite format 3", N_("an SQLite database")},
    {"LASF", N_("a LAS or LAZ file")},
    {"livox_tech", N_("a Livox LVX file")},
    {"PK\x03\x04", N_("a ZIP archive")},
    {"\x1F\x8B\x08", N_("a gzip archive")},
    {"\x28\xB5\x2F\xFD", N_("a Zstandard archive")},
};

static const char *describe_foreign(SwBytes head)
{
    for (gsize i = 0; i < G_N_ELEMENTS(foreign_formats); i++)
        if (sw_bytes_start_with(head, foreign_formats[i].signature))
            return _(foreign_formats[i].description);
    return head.size == 0 ? _("an empty file") : NULL;
}

SwSource *sw_formats_open(const SwSourceContext *context, GError **error)
{
    if (g_file_test(context->path, G_FILE_TEST_IS_DIR))
        return sw_folder_open(context, error);

    g_auto(SwFile) file = {0};
    SwBytes head;
    if (!sw_file_open(&file, context->path, error) ||
        !sw_file_read(&file, 0, SW_MAX_HEADER_BYTES, &head, error))
        return NULL;
    for (gsize i = 0; i < G_N_ELEMENTS(packet_containers); i++) {
        if (packet_containers[i]->recognise(head)) {
            sw_source_add_to_fingerprint(context, head, file.size);
            return sw_packet_source_open(packet_containers[i], context, error);
        }
    }
    const char *foreign = describe_foreign(head);
    if (!foreign && sw_cloud_file_recognise(context->path, head))
        return sw_folder_open_one_file(context, error);

    sw_fail(error, SW_ERROR_UNSUPPORTED, context->path,
            _("is %s. Scanweave reads Velodyne captures (pcap, pcapng) and folders of PCD, PLY or "
              "KITTI .bin scans"),
            foreign ? foreign : _("in an unknown format"));
    return NULL;
}
