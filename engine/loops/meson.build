engine_sources += files(
  'birds-eye.c',
  'candidates.c',
  'coarse.c',
  'edge-index.c',
  'fine.c',
  'ground-finder.c',
  'joining.c',
  'key-index.c',
  'loop-finder.c',
  'method.c',
  'overlap.c',
  'patches.c',
  'place-descriptor.c',
  'place-index.c',
  'place.c',
  'registration.c',
  'submaps.c',
  'verifier.c',
)

subdir('published')
