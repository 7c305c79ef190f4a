sources += files('lagrange.c')
