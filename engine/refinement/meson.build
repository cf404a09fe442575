engine_sources += files(
  'adjustment.c',
  'calibration.c',
  'correction.c',
  'job.c',
  'pieces.c',
  'plane-factor.c',
  'reduced-system.c',
  'refinement.c',
  'samples.c',
  'thickness.c',
  'wobble.c',
)
