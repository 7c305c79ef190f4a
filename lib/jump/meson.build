sources += files('correction.c', 'cuts.c', 'forms.c', 'one_sided.c', 'partition.c', 'patch.c',
  'provider.c')
