sources += files('fit.c', 'lagrange.c')
