sources += files('nine_point.c')
