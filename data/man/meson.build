install_man('scanweave-cli.1')
if get_option('gui')
  install_man('scanweave.1')
endif

# The full manual, to which both pages refer.
install_subdir(meson.project_source_root() / 'docs',
  install_dir: get_option('datadir') / 'doc' / meson.project_name(),
  strip_directory: true,
)
