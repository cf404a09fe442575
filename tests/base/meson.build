engine_tests += ['base/algebra', 'base/search', 'base/settings', 'base/staged-file', 'base/threads']
test('layers', find_program('check-layers'), suite: 'base')
