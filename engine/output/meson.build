engine_sources += files(
  'formats/cloud-writer.c',
  'evaluation.c',
  'export.c',
  'formats/las.c',
  'formats/ply-pcd.c',
  'points/keyframe-source.c',
  'path.c',
  'points/point-stream.c',
  'rigid-fit.c',
  'staged-file.c',
  'points/tiles.c',
)
