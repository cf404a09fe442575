engine_deps += [dependency('sqlite3', version: '>= 3.37'), dependency('libzstd', version: '>= 1.4')]
engine_sources += files(
  'claim.c',
  'cloud-pack.c',
  'cloud-unpack.c',
  'create.c',
  'database.c',
  'draft.c',
  'edit-kind.c',
  'edit-log.c',
  'map.c',
  'octree.c',
  'placement.c',
  'project.c',
  'schema.c',
  'source.c',
  'tables.c',
  'warning-log.c',
)
