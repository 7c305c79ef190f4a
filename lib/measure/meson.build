sources += files('signal.c', 'signal_cycles.c', 'signal_spectrum.c')
sources += files('forces.c', 'head.c', 'pressure.c', 'probe.c', 'stencil.c', 'surface.c',
  'tracers.c')
