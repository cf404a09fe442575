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

test('window',
  executable('test-gui-window', 'desktop.c', 'test-window.c',
    c_args: [
      '-DSW_PRELOAD="@0@"'.format(keep_libraries.full_path()),
      '-DSW_PROGRAM="@0@"'.format(gui.full_path()),
      '-DSW_SUPPRESSIONS="@0@"'.format(meson.current_source_dir() / 'leaks.supp'),
    ],
    dependencies: test_support_dep,
  ),
  depends: [gui, keep_libraries], suite: 'gui', env: test_env, protocol: 'tap', timeout: 1200,
)

# For tests/bench/viewing.py, which tells it where the compiled schema is.
executable('window-probe', '../bench/window-probe.c', gui_resources,
  link_with: widgets,
  dependencies: gui_dep,
)
