engine_tests += ['mapper/async', 'mapper/runs']
