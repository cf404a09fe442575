# Each folder adds the names of its GLib test programs: 'base/pose' is base/test-pose.c.
engine_tests = []

test_env = environment({
  'G_DEBUG': 'fatal-warnings,gc-friendly',
  'G_SLICE': 'always-malloc', # or sanitizers cannot tell one use of a block from the next
  'G_TEST_SRCDIR': meson.current_source_dir(),
  'G_TEST_BUILDDIR': meson.current_build_dir(),
  'GSETTINGS_BACKEND': 'memory',
  'LC_ALL': 'C.UTF-8',
})

subdir('support')
subdir('base')
subdir('input')
subdir('demo')
subdir('registration')
subdir('odometry')
subdir('published')
subdir('graph')
subdir('loops')
subdir('refinement')
subdir('project')
subdir('fuzz')
subdir('output')
subdir('mapper')

foreach name : engine_tests
  folder = name.split('/')[0]
  subject = name.split('/')[1]
  program = executable(f'test-@folder@-@subject@', f'@folder@/test-@subject@.c',
    dependencies: test_support_dep,
  )
  test(subject, program, suite: folder, env: test_env, protocol: 'tap', timeout: 600)
endforeach

subdir('cli')
if get_option('gui')
  subdir('gui')
endif
