engine_tests += ['graph/graph']
