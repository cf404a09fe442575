engine_tests += ['odometry/beam-bias', 'odometry/health', 'odometry/kernels', 'odometry/timing', 'odometry/tracking']
