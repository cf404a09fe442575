engine_tests += [
  'output/cleaning',
  'output/clouds',
  'output/control-points',
  'output/evaluation',
  'output/level',
  'output/paths',
  'output/staged-file',
]
