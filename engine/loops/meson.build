engine_sources += files(
  'candidates.c',
  'coarse.c',
  'fine.c',
  'loop-finder.c',
  'normal-equations.c',
  'overlap.c',
  'patches.c',
  'place-index.c',
  'registration.c',
  'submaps.c',
)
