sources += files('events.c', 'machine.c', 'memory.c', 'runtime.c', 'status.c', 'team.c')
