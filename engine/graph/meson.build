engine_sources += files(
  'constraint.c',
  'edge.c',
  'graph.c',
  'mat6.c',
  'optimizer.c',
  'paths.c',
  'sparse.c',
)

# SuiteSparse has had pkg-config files only since version 7.
cholmod = dependency('CHOLMOD', method: 'pkg-config', include_type: 'system', required: false)
if not cholmod.found()
  cholmod = cc.find_library('cholmod', has_headers: 'suitesparse/cholmod.h')
endif
engine_deps += cholmod
