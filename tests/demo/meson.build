engine_tests += ['demo/simulation', 'demo/world']
