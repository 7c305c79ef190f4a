sources += files('assembled.c', 'basis.c', 'box.c', 'fallback.c', 'ksp.c', 'modes.c', 'outlet.c',
  'patches.c', 'residual.c', 'separable.c', 'side_rows.c', 'stokes.c', 'watch.c')
