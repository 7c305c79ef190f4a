sources += files('circle.c', 'curve.c', 'formulas.c', 'interface.c', 'level_set.c', 'piece.c',
  'polynomial.c', 'search.c')
