engine_sources += files('edge.c')
