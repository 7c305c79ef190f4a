sources += files('circle.c', 'curve.c', 'formulas.c', 'interface.c', 'level_set.c', 'piece.c',
  'polygon.c', 'polynomial.c', 'queries.c', 'search.c', 'spline.c', 'union.c')
sources += files('wall.c')
