engine_tests += ['registration/free-space']
