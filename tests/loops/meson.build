engine_tests += [
  'loops/finder',
  'loops/ground',
  'loops/joining',
  'loops/key-index',
  'loops/place-index',
  'loops/registration',
  'loops/twins',
]
