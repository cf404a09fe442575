engine_sources += files(
  'candidates.c',
  'coarse.c',
  'fine.c',
  'loop-finder.c',
  'method.c',
  'normal-equations.c',
  'overlap.c',
  'patches.c',
  'place-index.c',
  'place.c',
  'registration.c',
  'submaps.c',
)

subdir('published')
