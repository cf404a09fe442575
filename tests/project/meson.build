engine_tests += [
  'project/cloud-codec',
  'project/damage',
  'project/edits',
  'project/storage',
  'project/upgrade',
  'project/version-1',
]
