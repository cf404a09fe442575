engine_tests += ['odometry/kernels', 'odometry/tracking']
