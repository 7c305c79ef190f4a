sources += files('signal.c', 'signal_cycles.c')
sources += files('forces.c')
