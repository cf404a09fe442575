input_fixtures = static_library('test-input-fixtures', 'capture-writer.c', 'reading.c',
  dependencies: test_support_dep,
)

foreach subject : ['captures', 'cloud-files', 'folders', 'samples']
  test(subject,
    executable(f'test-input-@subject@', f'test-@subject@.c',
      dependencies: test_support_dep,
      link_with: input_fixtures,
    ),
    suite: 'input', env: test_env, protocol: 'tap', timeout: 600,
  )
endforeach

dump_points = executable('dump-points', 'dump-points.c', dependencies: engine_dep)
