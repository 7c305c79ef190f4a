sources += files('archive.c', 'checkpoint.c', 'checkpoint_setup.c', 'checkpoint_state.c',
  'checkpoint_tracers.c', 'outline.c', 'outline_decode.c', 'outline_layout.c', 'outline_text.c',
  'output.c', 'vtk.c', 'vtk_index.c', 'vtk_parts.c')
