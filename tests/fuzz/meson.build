fuzz_targets = static_library('fuzz-targets',
  'fuzz-imu.c', 'fuzz-input.c', 'fuzz-project.c', 'fuzz-tables.c', 'targets.c',
  dependencies: engine_dep,
)

test('replay',
  executable('test-fuzz-replay', 'test-replay.c',
    dependencies: test_support_dep,
    link_with: fuzz_targets,
  ),
  suite: 'fuzz', env: test_env, protocol: 'tap', timeout: 600,
)

fuzz_entry = static_library('fuzz-entry', 'libfuzzer.c', dependencies: engine_dep)

# Only in the build that tests/fuzz/run sets up.
if '-fsanitize=fuzzer-no-link' in get_option('c_args')
  executable('fuzzer',
    dependencies: engine_dep,
    link_with: fuzz_targets,
    link_whole: fuzz_entry,
    link_args: '-fsanitize=fuzzer',
  )
endif
