engine_tests += ['refinement/plane-factor']
