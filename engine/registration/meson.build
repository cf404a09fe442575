engine_sources += files(
  'correlation.c',
  'free-space.c',
  'range-image.c',
  'view.c',
)
