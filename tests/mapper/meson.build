engine_tests += ['mapper/async', 'mapper/runs']

executable('write-town', 'write-town.c', dependencies: engine_dep)
