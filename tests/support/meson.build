test_support_include = include_directories('..')
test_support_dep = declare_dependency(
  link_with: static_library('test-support', 'support.c',
    include_directories: test_support_include,
    dependencies: engine_dep,
  ),
  include_directories: test_support_include,
  dependencies: engine_dep,
)
