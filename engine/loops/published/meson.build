engine_sources += files('matchers.c', 'methods.c', 'scan-context.c')
