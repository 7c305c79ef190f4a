sources += files('assembled.c', 'box.c', 'ksp.c', 'modes.c', 'patches.c', 'separable.c', 'stokes.c')
