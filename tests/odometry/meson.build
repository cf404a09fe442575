engine_tests += [
  'odometry/health',
  'odometry/imu',
  'odometry/imu-residual',
  'odometry/keyframer',
  'odometry/locator',
  'odometry/timing',
  'odometry/tracking',
  'odometry/window',
]

# For tests/bench/ablation.py.
executable('ablate', '../bench/ablate.c', dependencies: engine_dep)
