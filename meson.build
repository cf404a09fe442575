project('scanweave', 'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>= 1.0.0',
  default_options: ['c_std=c17', 'warning_level=2', 'buildtype=debugoptimized'],
)

cc = meson.get_compiler('c')
app_id = 'org.scanweave.Scanweave'

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DG_LOG_DOMAIN="Scanweave"',
  '-DGLIB_VERSION_MIN_REQUIRED=GLIB_VERSION_2_74',
  '-DGLIB_VERSION_MAX_ALLOWED=GLIB_VERSION_2_74',
  cc.get_supported_arguments(
    '-ffp-contract=off', # results must not depend on where a compiler fuses
    '-fno-math-errno',
    '-Wformat=2',
    '-Wno-format-nonliteral', # translated formats are checked by msgfmt
    '-Wmissing-prototypes',
    '-Wno-missing-field-initializers',
    '-Wno-unused-parameter',
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wvla',
  ),
  language: 'c',
)

config = configuration_data()
config.set_quoted('SW_APP_ID', app_id)
config.set_quoted('SW_VERSION', meson.project_version())
config.set_quoted('GETTEXT_PACKAGE', meson.project_name())
config.set_quoted('SW_LOCALE_DIR', get_option('prefix') / get_option('localedir'))
configure_file(output: 'config.h', configuration: config)
config_include = include_directories('.')

subdir('engine')
subdir('app/cli')
if get_option('gui')
  subdir('app/gui')
  subdir('data')
endif
subdir('data/man')
subdir('po')
subdir('tests')
