gui_dep = declare_dependency(
  dependencies: [
    engine_dep,
    dependency('gtk4', version: '>= 4.8', include_type: 'system'),
    dependency('libadwaita-1', version: '>= 1.2', include_type: 'system'),
    dependency('epoxy'),
    dependency('cglm', include_type: 'system'),
  ],
  # Newer libraries must not warn of what they have deprecated since the oldest that is supported.
  compile_args: [
    '-DGDK_VERSION_MIN_REQUIRED=GDK_VERSION_4_8',
    '-DADW_VERSION_MIN_REQUIRED=ADW_VERSION_1_2',
  ],
  include_directories: include_directories('.'),
)

gui_resources = import('gnome').compile_resources('resources', 'scanweave.gresource.xml',
  source_dir: ['.', '../..'],
  c_name: 'sw',
)

viewer = static_library('viewer',
  'viewer/camera.c',
  'viewer/loader.c',
  'viewer/navigation.c',
  'viewer/overlay.c',
  'viewer/points.c',
  'viewer/program.c',
  'viewer/scene.c',
  'viewer/strokes.c',
  'viewer/tile.c',
  'viewer/viewer.c',
  dependencies: gui_dep,
)

gui = executable('scanweave',
  'dialogs.c',
  'export-bar.c',
  'loop-list.c',
  'loop-row.c',
  'main.c',
  'map-page.c',
  'opening.c',
  'status-bar.c',
  'window.c',
  gui_resources,
  link_with: viewer,
  dependencies: gui_dep,
  install: true,
)
