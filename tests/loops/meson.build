engine_tests += ['loops/finder', 'loops/place-index']
