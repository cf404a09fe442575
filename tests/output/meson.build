engine_tests += [
  'output/cleaning',
  'output/clouds',
  'output/control-points',
  'output/evaluation',
  'output/full',
  'output/level',
  'output/paths',
]

commands_env = test_env
commands_env.set('SCANWEAVE_CLI', cli.full_path())
test('commands',
  executable('test-output-commands', 'test-commands.c', '../cli/program.c',
    dependencies: [test_support_dep, json_dep],
  ),
  suite: 'output',
  env: commands_env,
  depends: cli,
  protocol: 'tap',
  timeout: 600,
)

# For tests/bench/exporting.py.
executable('repeat-project', '../bench/repeat-project.c', dependencies: engine_dep)
