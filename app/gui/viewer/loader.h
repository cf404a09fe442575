/* Reads keyframes' clouds and makes tiles of them, off the main thread. */
#pragma once

#include "mapper/mapper.h"
#include "viewer/scene.h"

/* Starts on a batch of the keyframes of `map` that `scene` has no tile for, spread over the whole
 * map so that the first picture shows all of it; or, if there are none and `judges` is set, of
 * those whose tiles cleaning has not judged. FALSE, with no callback, if nothing is left to do. */
gboolean sw_load_tiles_async(SwMapper *mapper, SwMap *map, const SwScene *scene, gboolean judges,
                             GCancellable *cancellable, GAsyncReadyCallback callback,
                             gpointer data);

/* Hands the tiles to `scene`. One that cannot be read is left empty and sets `error`. */
gboolean sw_load_tiles_finish(GAsyncResult *result, SwScene *scene, GError **error);
