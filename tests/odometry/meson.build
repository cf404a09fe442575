engine_tests += ['odometry/beam-bias', 'odometry/kernels', 'odometry/tracking']
