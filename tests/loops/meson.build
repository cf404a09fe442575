engine_tests += [
  'loops/finder',
  'loops/ground',
  'loops/key-index',
  'loops/place-index',
  'loops/registration',
]
