engine_sources += files(
  'back-end.c',
  'control.c',
  'mapper-async.c',
  'mapper.c',
  'pipeline.c',
  'snapshot.c',
)
