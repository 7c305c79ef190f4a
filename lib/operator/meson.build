sources += files('box_rows.c', 'elliptic.c', 'equations.c', 'krylov.c', 'low_order.c',
  'multigrid.c', 'nine_point.c', 'parabolic.c', 'problem.c', 'reading.c', 'smoothness.c',
  'terms.c', 'upwind.c')
