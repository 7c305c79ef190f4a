sources += files('outline.c', 'outline_decode.c', 'outline_layout.c', 'outline_text.c')
