engine_include = [config_include, include_directories('.')]
engine_sources = []
engine_libraries = []
engine_deps = [dependency('gio-2.0', version: '>= 2.74'), cc.find_library('m', required: false)]

# Data flows down this list, and no folder includes from one below it.
subdir('base')
subdir('input')
subdir('demo')
subdir('registration')
subdir('odometry')
subdir('graph')
subdir('loops')
subdir('refinement')
subdir('project')
subdir('output')
subdir('mapper')

engine = static_library('scanweave-engine', engine_sources,
  include_directories: engine_include,
  dependencies: engine_deps,
  link_whole: engine_libraries,
)
engine_dep = declare_dependency(
  link_with: engine,
  include_directories: engine_include,
  dependencies: engine_deps,
)
