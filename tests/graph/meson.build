engine_tests += ['graph/factors', 'graph/g2o', 'graph/graph', 'graph/levels']
