engine_tests += ['graph/g2o', 'graph/graph', 'graph/levels']
