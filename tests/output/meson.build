engine_tests += ['output/clouds', 'output/evaluation', 'output/paths', 'output/staged-file']
