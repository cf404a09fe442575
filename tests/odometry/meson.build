engine_tests += ['odometry/beam-bias', 'odometry/health', 'odometry/timing', 'odometry/tracking']
