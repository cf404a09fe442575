engine_sources += files('methods.c')
