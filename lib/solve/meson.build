sources += files('assembled.c', 'box.c', 'fallback.c', 'ksp.c', 'modes.c', 'patches.c',
  'residual.c', 'separable.c', 'stokes.c', 'watch.c')
