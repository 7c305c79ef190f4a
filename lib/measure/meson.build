sources += files('signal.c', 'signal_cycles.c')
