input_fixtures = static_library('test-input-fixtures',
  'bag-writer.c', 'capture-writer.c', 'packet-writer.c', 'reading.c', 'spinner-truth.c',
  'cloud-writer.c', 'imu-writer.c',
  dependencies: test_support_dep,
)

subjects = ['bags', 'captures', 'cloud-files', 'folders', 'habits', 'layouts', 'samples', 'sensors', 'tables']
subjects += ['poses', 'rays']
subjects += ['hesai', 'livox', 'livox-tags', 'robosense', 'unitree', 'write-ahead-log']
subjects += ['gathering', 'streams']
subjects += ['gnss', 'imu-files', 'imu-mending', 'imu-streams']
foreach subject : subjects
  test(subject,
    executable(f'test-input-@subject@', f'test-@subject@.c',
      dependencies: test_support_dep,
      link_with: input_fixtures,
    ),
    suite: 'input', env: test_env, protocol: 'tap', timeout: 600,
  )
endforeach

dump_points = executable('dump-points', 'dump-points.c', dependencies: engine_dep)
dump_imu = executable('dump-imu', 'dump-imu.c', dependencies: engine_dep)
peers_env = test_env
peers_env.set('SCANWEAVE_CLI', cli.full_path())
peers_env.set('SCANWEAVE_DUMP_POINTS', dump_points.full_path())
peers_env.set('SCANWEAVE_DUMP_IMU', dump_imu.full_path())
test('peers', executable('test-input-peers', 'test-peers.c', dependencies: test_support_dep),
  suite: 'input', env: peers_env, depends: [cli, dump_points, dump_imu], protocol: 'tap', timeout: 600,
)
