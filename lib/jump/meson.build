sources += files('correction.c', 'cuts.c', 'forms.c', 'monotone.c', 'one_sided.c', 'partition.c',
  'patch.c', 'provider.c')
