sources += files('advance.c', 'bodies.c', 'closure.c', 'contour.c', 'convection.c', 'flow.c',
  'immersion.c', 'implicit.c', 'kinematics.c', 'layers.c', 'lines.c', 'loads.c', 'lookahead.c',
  'motion.c', 'outflow.c', 'read.c', 'sides.c', 'start.c', 'steady.c', 'step.c', 'step_error.c',
  'step_size.c', 'uncover.c', 'wall_fit.c')
