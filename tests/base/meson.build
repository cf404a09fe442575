engine_tests += ['base/algebra', 'base/search', 'base/settings', 'base/threads']
