# Without line numbers, the catalogues change only when the text does.
catalogues = import('i18n').gettext(meson.project_name(),
  preset: 'glib',
  args: ['--add-location=file'],
)[0]
