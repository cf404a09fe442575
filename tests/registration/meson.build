engine_tests += [
  'registration/free-space',
  'registration/gauss-newton',
  'registration/kernels',
  'registration/voxel-map',
]
