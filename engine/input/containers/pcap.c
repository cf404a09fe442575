/* Captures in the classic format, through libpcap. */
#include "input/containers/container.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/clock.h"
#include "input/containers/network.h"

#include <pcap/pcap.h>
#include <stdio_ext.h>
#include <sys/stat.h>

#define PCAP_MICROSECONDS 0xA1B2C3D4
#define PCAP_NANOSECONDS 0xA1B23C4D

typedef struct {
    SwReader reader;
    const char *path;
    SwWarnings *warnings;
    SwNetwork *network;
    pcap_t *pcap;
    double file_size;
    gboolean has_ended;
    const SwLinkLayer *link;
    char buffer[128 << 10]; /* the stream's; the usual 4 KiB cost a system call every 3 packets */
} Capture;

static gboolean recognise(SwBytes head)
{
    guint32 magic = sw_bytes_u32(&head), swapped = GUINT32_SWAP_LE_BE(magic);
    return magic == PCAP_MICROSECONDS || magic == PCAP_NANOSECONDS ||
           swapped == PCAP_MICROSECONDS || swapped == PCAP_NANOSECONDS;
}

static double capture_get_progress(const SwReader *reader)
{
    const Capture *self = (const Capture *)reader;
    return (double)ftello(pcap_file(self->pcap)) / self->file_size;
}

static void report_break(Capture *self, GError **error)
{
    FILE *stream = pcap_file(self->pcap);
    if (ferror(stream))
        sw_fail(error, SW_ERROR_IO, self->path, "%s", pcap_geterr(self->pcap));
    else if (feof(stream))
        sw_warn(self->warnings, self->path,
                _("is cut off in the middle of a packet; using all that came before"));
    else
        sw_warn(self->warnings, self->path,
                _("is damaged %.0f%% of the way through (%s); using all that came before"),
                100 * capture_get_progress(&self->reader), pcap_geterr(self->pcap));
}

static gboolean capture_next(SwReader *reader, SwMessage *packet, GError **error)
{
    Capture *self = (Capture *)reader;
    while (!self->has_ended) {
        struct pcap_pkthdr *header = NULL;
        const guint8 *frame = NULL;
        int status = pcap_next_ex(self->pcap, &header, &frame);
        self->has_ended = status != 1;
        if (status == PCAP_ERROR)
            report_break(self, error);
        if (self->has_ended)
            break;
        packet->time = sw_nanoseconds((guint32)header->ts.tv_sec, (guint32)header->ts.tv_usec);
        if (sw_network_unwrap(self->network, self->link, sw_bytes(frame, header->caplen), packet))
            return TRUE;
        reader->clipped_packets += header->caplen < header->len;
    }
    return FALSE;
}

static void capture_free(SwReader *reader)
{
    Capture *self = (Capture *)reader;
    if (self->pcap)
        pcap_close(self->pcap);
    sw_network_free(self->network);
    g_free(self);
}

static gboolean open_stream(Capture *self, const char *location, GError **error)
{
    char reason[PCAP_ERRBUF_SIZE];
    struct stat status;
    FILE *stream = fopen(location, "rbe");
    if (!stream)
        return sw_fail_errno(error, self->path, _("cannot be opened"));
    setvbuf(stream, self->buffer, _IOFBF, sizeof self->buffer);
    __fsetlocking(stream, FSETLOCKING_BYCALLER);
    self->file_size = fstat(fileno(stream), &status) == 0 ? (double)MAX(status.st_size, 1) : 1;
    self->pcap =
        pcap_fopen_offline_with_tstamp_precision(stream, PCAP_TSTAMP_PRECISION_NANO, reason);
    if (self->pcap)
        return TRUE;
    fclose(stream);
    return sw_fail(error, SW_ERROR_DAMAGED, self->path, _("the capture's header is damaged (%s)"),
                   reason);
}

static SwReader *capture_open(const SwReaderContext *context, GError **error)
{
    Capture *self = g_new0(Capture, 1);
    g_autoptr(SwReader) reader = &self->reader;
    *reader = (SwReader){capture_next, capture_get_progress, capture_free, "pcap"};
    self->path = context->path;
    self->warnings = context->warnings;
    self->network = sw_network_new(context->channels);
    if (!open_stream(self, context->location, error))
        return NULL;
    self->link = sw_link_layer_find(pcap_datalink(self->pcap));
    if (self->link)
        return g_steal_pointer(&reader);
    sw_link_layer_refuse(pcap_datalink(self->pcap), self->path, error);
    return NULL;
}

const SwContainer sw_pcap_container = {recognise, capture_open};
