engine_sources += files(
  'candidates.c',
  'coarse.c',
  'fine.c',
  'ground-finder.c',
  'joining.c',
  'key-index.c',
  'ledger.c',
  'loop-finder.c',
  'method.c',
  'normal-equations.c',
  'overlap.c',
  'patches.c',
  'place-index.c',
  'place.c',
  'plan.c',
  'registration.c',
  'sketch.c',
  'submaps.c',
  'verifier.c',
)

subdir('published')
