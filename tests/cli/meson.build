cli_test_support = static_library('cli-test-support', 'program.c',
  dependencies: [test_support_dep, json_dep],
)
cli_test_env = test_env
cli_test_env.set('SCANWEAVE_CLI', cli.full_path())
cli_test_env.set('SCANWEAVE_LOCALE_DIR', meson.project_build_root() / 'po')
cli_test_env.set('LSAN_OPTIONS', 'print_suppressions=0:suppressions="@0@"'.format(
  meson.current_source_dir() / 'leaks.supp',
))

foreach subject : ['calls', 'imu', 'journey', 'languages', 'problems', 'projects', 'readers', 'recordings']
  program = executable(f'test-cli-@subject@', f'test-@subject@.c',
    link_with: cli_test_support,
    dependencies: [test_support_dep, json_dep],
  )
  # Whole recordings would take minutes under a sanitizer.
  is_cut_short = subject == 'recordings' and get_option('b_sanitize') != 'none'
  test(subject, program,
    args: is_cut_short ? ['-p', '/recordings/starts'] : [],
    suite: 'cli',
    env: cli_test_env,
    depends: [cli, catalogues],
    protocol: 'tap',
    timeout: 600,
  )
endforeach
