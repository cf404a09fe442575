#include "input/containers/channels.h"

#include "input/limits.h"
#include "input/parsing/text.h"

static void channel_free(gpointer data)
{
    SwChannel *channel = data;
    g_free(channel->name);
    g_free(channel->type);
    g_free(channel);
}

SwChannels *sw_channels_new(void)
{
    SwChannels *self = g_new(SwChannels, 1);
    self->all = g_ptr_array_new_with_free_func(channel_free);
    self->by_key = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    return self;
}

void sw_channels_free(SwChannels *channels)
{
    if (!channels)
        return;
    g_hash_table_unref(channels->by_key);
    g_ptr_array_unref(channels->all);
    g_free(channels);
}

/* Names end up in terminals and labels. */
static GString *make_printable(SwBytes name)
{
    g_autofree char *cut = g_strndup((const char *)name.data, MIN(name.size, SW_MAX_NAME_BYTES));
    g_autofree char *valid = g_utf8_make_valid(cut, -1);
    for (char *c = valid; *c; c++)
        *c = g_ascii_iscntrl(*c) ? '?' : *c;
    return g_string_new(valid);
}

SwChannel *sw_channels_add(SwChannels *channels, SwBytes name, SwBytes type,
                           SwSerialisation serialisation)
{
    g_autoptr(GString) own_name = make_printable(name);
    g_autoptr(GString) own_type = make_printable(type);
    g_string_replace(own_type, "/msg/", "/", 1);
    g_autofree char *key =
        g_strdup_printf("%s\n%s\n%d", own_name->str, own_type->str, serialisation);
    SwChannel *channel = g_hash_table_lookup(channels->by_key, key);
    if (channel || channels->all->len == SW_MAX_CHANNELS)
        return channel;
    channel = g_new(SwChannel, 1);
    *channel = (SwChannel){g_strdup(own_name->str), g_strdup(own_type->str), serialisation};
    g_ptr_array_add(channels->all, channel);
    g_hash_table_insert(channels->by_key, g_steal_pointer(&key), channel);
    return channel;
}

SwChannel *sw_channels_add_sender(SwChannels *channels, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *name = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return sw_channels_add(channels, sw_bytes_of_text(name), sw_bytes("", 0),
                           SW_SERIALISATION_NONE);
}

SwSerialisation sw_serialisation_find(SwBytes name)
{
    if (sw_text_is(name, "ros1"))
        return SW_SERIALISATION_ROS1;
    return name.size == 0 || sw_text_is(name, "cdr") ? SW_SERIALISATION_CDR
                                                     : SW_SERIALISATION_FOREIGN;
}
