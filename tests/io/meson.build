check_programs += {'io/outline': [1], 'io/checkpoint': [1, 2], 'io/restart': [1, 3], 'io/vtk': [1, 2]}

series = executable('series', 'series.c', dependencies: test_support)
test('io_series', python, args: [files('series.py'), series], suite: ['io', 'mpi'], env: test_env,
  timeout: 300)
