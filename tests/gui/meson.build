test('viewer',
  executable('test-gui-viewer', 'test-viewer.c',
    link_with: viewer,
    dependencies: [gui_dep, test_support_dep],
  ),
  suite: 'gui', env: test_env, protocol: 'tap',
)

test('window',
  executable('test-gui-window', 'desktop.c', 'test-window.c',
    c_args: [
      '-DSW_PROGRAM="@0@"'.format(gui.full_path()),
      '-DSW_SUPPRESSIONS="@0@"'.format(meson.current_source_dir() / 'leaks.supp'),
    ],
    dependencies: test_support_dep,
  ),
  depends: gui, suite: 'gui', env: test_env, protocol: 'tap', timeout: 1200,
)
