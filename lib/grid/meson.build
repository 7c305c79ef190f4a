sources += files('axis.c', 'field.c', 'grid.c')
