check_programs += {
  'operator/accuracy': [1],
  'operator/fit': [1],
  'operator/invariance': [1],
  'operator/ksp': [1, 2],
  'operator/nine_point': [1],
  'operator/refusals': [1, 3],
  'operator/scales': [1, 2],
  'operator/solving': [1, 2, 3],
  'operator/unresolved': [1, 2],
}
