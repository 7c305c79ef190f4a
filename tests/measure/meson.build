check_programs += {'measure/signal': [1]}
check_programs += {'measure/probe': [1], 'measure/pressure': [1], 'measure/tracers': [1],
  'measure/invariance': [1, 3]}
