engine_sources += files('keyframe.c', 'sweep.c')
