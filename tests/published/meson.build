engine_tests += [
  'published/follower',
  'published/lines',
  'published/loops',
  'published/methods',
  'published/residuals',
]
