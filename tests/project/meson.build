engine_tests += [
  'project/assessment',
  'project/cloud-codec',
  'project/damage',
  'project/edits',
  'project/network',
  'project/storage',
  'project/upgrade',
  'project/version-1',
]
