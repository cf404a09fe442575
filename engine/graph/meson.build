engine_sources += files(
  'anchors.c',
  'chordal.c',
  'edge-factors.c',
  'edge.c',
  'factor.c',
  'g2o.c',
  'graph.c',
  'levels.c',
  'local-fit.c',
  'optimizer.c',
  'paths.c',
  'plumbs.c',
  'problem.c',
  'sparse.c',
  'system.c',
)

# SuiteSparse has had pkg-config files only since version 7.
cholmod = dependency('CHOLMOD', method: 'pkg-config', include_type: 'system', required: false)
if not cholmod.found()
  cholmod = cc.find_library('cholmod', has_headers: 'suitesparse/cholmod.h')
endif
engine_deps += cholmod
