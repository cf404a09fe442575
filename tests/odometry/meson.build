engine_tests += ['odometry/beam-bias', 'odometry/kernels', 'odometry/timing', 'odometry/tracking']
