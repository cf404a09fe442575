install_man('scanweave.1', 'scanweave-cli.1')

# The full manual, to which both pages refer.
install_subdir(meson.project_source_root() / 'docs',
  install_dir: get_option('datadir') / 'doc' / meson.project_name(),
  strip_directory: true,
)
