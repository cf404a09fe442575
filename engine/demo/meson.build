engine_sources += files(
  'demo.c',
  'imu.c',
  'scenes.c',
  'simulation.c',
  'simulation-files.c',
  'village.c',
  'world.c',
)
