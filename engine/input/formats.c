#include "input/formats.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/clouds/cloud-file.h"
#include "input/containers/file-names.h"
#include "input/containers/folder-listing.h"
#include "input/containers/folder.h"
#include "input/containers/parts.h"
#include "input/feed-source.h"
#include "input/foreign.h"
#include "input/limits.h"

/* A cloud or two beside a bag or capture were made from it; a series of them is the recording. */
static SwSource *open_folder(const char *folder, const SwSourceContext *context, GError **error)
{
    if (!sw_is_bag_folder(folder) && sw_folder_has_series(folder))
        return sw_folder_open(context, error);
    g_autoptr(GPtrArray) parts = sw_parts_list(folder);
    return parts->len > 0 ? sw_feed_source_open(parts, context, error)
                          : sw_folder_open(context, error);
}

static SwSource *open_bag_of_metadata(const SwSourceContext *context, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(context->path);
    g_autoptr(GPtrArray) parts = sw_parts_list(folder);
    if (parts->len > 0)
        return sw_feed_source_open(parts, context, error);
    sw_fail(error, SW_ERROR_UNSUPPORTED, context->path,
            _("describes a ROS 2 bag, whose .db3 or .mcap files are not beside it"));
    return NULL;
}

SwSource *sw_formats_open(const SwSourceContext *context, GError **error)
{
    if (g_file_test(context->path, G_FILE_TEST_IS_DIR))
        return open_folder(context->path, context, error);

    g_auto(SwFile) file = {0};
    SwBytes head;
    if (!sw_file_open(&file, context->path, error) ||
        !sw_file_read(&file, 0, SW_MAX_HEADER_BYTES, &head, error))
        return NULL;
    if (sw_part_recognise(head)) {
        g_autoptr(GPtrArray) parts = g_ptr_array_new();
        g_ptr_array_add(parts, (gpointer)context->path);
        return sw_feed_source_open(parts, context, error);
    }
    if (sw_bytes_contain(sw_bytes_head(head, 256), "rosbag2_bagfile_information:"))
        return open_bag_of_metadata(context, error);
    const char *foreign = sw_foreign_describe(head);
    if (!foreign && sw_cloud_file_recognise(context->path, head))
        return sw_folder_open_one_file(context, error);

    sw_fail(error, SW_ERROR_UNSUPPORTED, context->path, "%s",
            foreign ? foreign : sw_foreign_describe_unknown(head));
    return NULL;
}
