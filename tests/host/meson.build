check_programs += {
  'host/arguments': [1],
  'host/files': [1],
  'host/lone_failure': [3],
  'host/started_nothing': [1],
  'host/started_mpi': [3],
  'host/started_petsc': [1, 2],
}

# A hang would end in a timeout, which is not the failure expected.
test('one_rank_exits_alone', fails_with,
  args: ['3', 'giving up', mpiexec.full_path(), '-n', '2',
         executable('lone_exit', 'lone_exit.c', dependencies: hejiim_dep)],
  suite: ['host', 'mpi'], env: test_env, timeout: 60)

lone_end = executable('lone_end', 'lone_end.c', dependencies: hejiim_internal_dep)
foreach others : ['waiting', 'gone']
  test('the_job_ends_if_the_other_ranks_are_' + others, fails_with,
    args: ['1', 'the job ends: PETSc failed in fail_on_last_rank: a lone failure',
           mpiexec.full_path(), '-n', '2', lone_end, others],
    suite: ['host', 'mpi'], env: test_env, timeout: 60)
endforeach

unload = executable('unload', 'unload.c', include_directories: public_include,
  dependencies: dependency('dl'))
plug_in = shared_module('plug_in', link_whole: hejiim.get_static_lib(), dependencies: library_deps)
foreach name, library : {'library': hejiim.get_shared_lib(), 'plug_in': plug_in}
  test('unloading_the_' + name, unload, args: library, suite: 'host', env: test_env)
endforeach

test('structure', python,
  args: [files('structure.py'), hejiim.get_shared_lib(), hejiim.get_static_lib(),
         meson.project_version(), mpi_compile_flags],
  suite: 'package')

test('configure', python, args: [files('configure.py'), mpi_compile_flags, mpi_link_flags],
  suite: 'package', timeout: 300)

test('compat', python, args: files('compat.py'), suite: 'package')

test('quickstart', python, args: files('quickstart.py'), suite: 'package')

foreach source : ['archive', 'subproject']
  test('package_' + source, files('package.sh'), args: source, suite: 'package', env: test_env,
    timeout: 900, priority: 1)
endforeach

leak = executable('leak', 'leak.c', dependencies: hejiim_internal_dep)
if has_asan
  test('no_leak_is_reported_for_mpi', leak, suite: 'host', env: test_env)
  foreach lost : ['grid', 'vector']
    test('a_lost_@0@_is_reported'.format(lost), fails_with,
      args: ['1', 'LeakSanitizer: detected memory leaks', leak, lost], suite: 'host', env: test_env)
  endforeach
endif
