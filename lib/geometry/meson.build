sources += files('circle.c', 'interface.c')
