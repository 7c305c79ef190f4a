sources += files('ksp.c')
