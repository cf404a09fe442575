datadir = get_option('datadir')

import('i18n').merge_file(
  input: f'@app_id@.desktop.in',
  output: f'@app_id@.desktop',
  type: 'desktop',
  po_dir: meson.project_source_root() / 'po',
  install: true,
  install_dir: datadir / 'applications',
)
install_data(f'icons/@app_id@.svg', install_dir: datadir / 'icons/hicolor/scalable/apps')
install_data(f'@app_id@.mime.xml', rename: f'@app_id@.xml', install_dir: datadir / 'mime/packages')
install_data(f'@app_id@.gschema.xml', install_dir: datadir / 'glib-2.0/schemas')
import('gnome').post_install(glib_compile_schemas: true)

subdir('metainfo')
