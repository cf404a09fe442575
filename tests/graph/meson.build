engine_tests += ['graph/anchors', 'graph/factors', 'graph/g2o', 'graph/graph', 'graph/levels']
