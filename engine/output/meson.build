engine_sources += files(
  'cloud-writer.c',
  'evaluation.c',
  'export.c',
  'format-las.c',
  'format-ply-pcd.c',
  'keyframe-source.c',
  'path.c',
  'point-stream.c',
  'rigid-fit.c',
  'staged-file.c',
  'tiles.c',
)
