engine_sources += files(
  'demo.c',
  'scenes.c',
  'simulation.c',
  'simulation-files.c',
  'village.c',
  'world.c',
)
