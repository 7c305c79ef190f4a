sources += files('memory.c', 'runtime.c', 'status.c')
