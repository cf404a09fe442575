test('viewer',
  executable('test-gui-viewer', 'test-viewer.c',
    link_with: widgets,
    dependencies: [gui_dep, test_support_dep],
  ),
  suite: 'gui', env: test_env, protocol: 'tap',
)

keep_libraries = shared_module('keep-libraries', 'keep-libraries.c',
  override_options: ['b_sanitize=none'],
)

drag_source = executable('drag-source', 'drag-source.c', dependencies: gui_dep)

# The leak check misreads the thread-local storage of graphics drivers, and crashes.
display_env = test_env
display_env.set('ASAN_OPTIONS', 'verify_asan_link_order=0:intercept_tls_get_addr=0:handle_sigtrap=1')
display_env.set('LSAN_OPTIONS', 'print_suppressions=0:suppressions="@0@"'.format(
  meson.current_source_dir() / 'leaks.supp',
))
display_env.set('LD_PRELOAD', keep_libraries.full_path())
display_env.set('GSETTINGS_SCHEMA_DIR', meson.project_build_root() / 'app/gui')

desktop = static_library('desktop', 'desktop.c',
  c_args: [
    '-DSW_DRAG_SOURCE="@0@"'.format(drag_source.full_path()),
    '-DSW_PROGRAM="@0@"'.format(gui.full_path()),
  ],
  dependencies: test_support_dep,
)

foreach subject : ['placing', 'problems', 'widgets']
  test(subject,
    executable(f'test-gui-@subject@', f'test-@subject@.c', 'tree.c', gui_resources,
      link_with: [desktop, widgets],
      dependencies: [gui_dep, test_support_dep],
    ),
    depends: [gui_schemas, keep_libraries],
    suite: 'gui', env: display_env, protocol: 'tap', timeout: 1200,
  )
endforeach

test('window',
  executable('test-gui-window', 'test-window.c',
    link_with: desktop,
    dependencies: test_support_dep,
  ),
  depends: [gui, drag_source, keep_libraries],
  suite: 'gui', env: display_env, protocol: 'tap', timeout: 1200,
)

# For tests/bench/viewing.py, which tells it where the compiled schema is.
executable('window-probe', '../bench/window-probe.c', gui_resources,
  link_with: widgets,
  dependencies: gui_dep,
)
