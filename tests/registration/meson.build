engine_tests += ['registration/free-space', 'registration/kernels']
