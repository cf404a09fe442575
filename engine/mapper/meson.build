engine_sources += files(
  'back-end.c',
  'control.c',
  'editing.c',
  'loop-closure.c',
  'mapper-async.c',
  'mapper.c',
  'mending.c',
  'pipeline.c',
  'placing.c',
  'snapshot.c',
  'splice.c',
  'wake.c',
)
