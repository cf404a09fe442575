#include "input/containers/fragments.h"

#include "input/limits.h"

#define MAX_DATAGRAM 65536
#define UNIT 8

/* Identifications repeat after 65,536 datagrams, so a piece that waits long must not be kept. */
#define MAX_AGE 1024

typedef struct {
    guint32 source, destination;
    guint16 identification;
    guint64 started; /* by the count of pieces; 0 if the slot is free */
    gsize size;      /* 0 until the last piece has come */
    gsize complete;  /* how many units from the start have come */
    guint8 has_unit[MAX_DATAGRAM / UNIT];
    guint8 data[MAX_DATAGRAM];
} Slot;

struct SwFragments {
    guint64 pieces;
    Slot slots[SW_MAX_OPEN_DATAGRAMS];
};

SwFragments *sw_fragments_new(void)
{
    return g_new0(SwFragments, 1);
}

void sw_fragments_free(SwFragments *fragments)
{
    g_free(fragments);
}

static Slot *find_slot(SwFragments *self, const SwFragment *piece)
{
    Slot *oldest = self->slots;
    for (Slot *slot = self->slots; slot < self->slots + SW_MAX_OPEN_DATAGRAMS; slot++) {
        if (slot->started > 0 && self->pieces - slot->started < MAX_AGE &&
            slot->identification == piece->identification && slot->source == piece->source &&
            slot->destination == piece->destination)
            return slot;
        if (slot->started < oldest->started)
            oldest = slot;
    }
    oldest->source = piece->source;
    oldest->destination = piece->destination;
    oldest->identification = piece->identification;
    oldest->started = self->pieces;
    oldest->size = oldest->complete = 0;
    memset(oldest->has_unit, 0, sizeof oldest->has_unit);
    return oldest;
}

gboolean sw_fragments_add(SwFragments *fragments, const SwFragment *piece, SwBytes *datagram)
{
    gsize end = piece->offset + piece->data.size;
    if (end > MAX_DATAGRAM || piece->data.size == 0)
        return FALSE;
    fragments->pieces++;
    Slot *slot = find_slot(fragments, piece);
    memcpy(slot->data + piece->offset, piece->data.data, piece->data.size);
    memset(slot->has_unit + piece->offset / UNIT, 1,
           (piece->data.size + (piece->is_last ? UNIT - 1 : 0)) / UNIT);
    if (piece->is_last)
        slot->size = end;
    while (slot->complete < sizeof slot->has_unit && slot->has_unit[slot->complete])
        slot->complete++;
    if (slot->size == 0 || slot->complete * UNIT < slot->size)
        return FALSE;
    slot->started = 0;
    *datagram = sw_bytes(slot->data, slot->size);
    return TRUE;
}
