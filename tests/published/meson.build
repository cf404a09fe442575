engine_tests += [
  'published/lines',
  'published/loops',
  'published/methods',
  'published/residuals',
]
