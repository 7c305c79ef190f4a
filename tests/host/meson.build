check_programs += {
  'host/arguments': [1],
  'host/started_nothing': [1],
  'host/started_mpi': [3],
  'host/started_petsc': [1, 2],
}

# A hang would end in a timeout, which is not the failure expected.
test('one_rank_exits_alone', mpiexec,
  args: ['-n', '2', executable('lone_exit', 'lone_exit.c', dependencies: hejiim_dep)],
  suite: ['host', 'mpi'], env: test_env, should_fail: true, timeout: 60)

test('structure', python,
  args: [files('structure.py'), hejiim.get_shared_lib(), hejiim.get_static_lib(),
         meson.project_version()],
  suite: 'package')

test('quickstart', python, args: files('quickstart.py'), suite: 'package')

foreach source : ['archive', 'subproject']
  test('package_' + source, files('package.sh'), args: source, suite: 'package', env: test_env,
    timeout: 900, priority: 1)
endforeach

leak = executable('leak', 'leak.c', dependencies: hejiim_internal_dep)
if has_asan
  test('no_leak_is_reported_for_mpi', leak, suite: 'host', env: test_env)
  foreach lost : ['grid', 'vector']
    test('a_lost_@0@_is_reported'.format(lost), leak, args: lost, suite: 'host', env: test_env,
      should_fail: true)
  endforeach
endif
