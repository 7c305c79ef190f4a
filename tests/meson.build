check = dependency('check', required: false, disabler: true, include_type: 'system')
mpiexec = find_program(mpi_programs / 'mpiexec', 'mpiexec', required: false, disabler: true)
fails_with = find_program('support/fails_with.sh')

test_support = declare_dependency(
  link_with: static_library('support', 'support/main.c', 'flow/setups.c', 'io/scene.c',
    include_directories: ['support', public_include], dependencies: [check, petsc, mpi]),
  include_directories: 'support',
  compile_args: '-DTESTS_DIRECTORY="@0@"'.format(meson.current_source_dir()),
  dependencies: [check, dependency('threads'), hejiim_internal_dep])

# Lets Open MPI run in a container and on fewer cores than ranks, and start without looking for a
# network. A leak is judged by its first few frames, so that MPI's are told from ours.
test_env = environment({
  'OMPI_ALLOW_RUN_AS_ROOT': '1',
  'OMPI_ALLOW_RUN_AS_ROOT_CONFIRM': '1',
  'OMPI_MCA_rmaps_base_oversubscribe': '1',
  'PRTE_MCA_rmaps_default_mapping_policy': ':oversubscribe', # the same, from Open MPI 5 on
  'OMPI_MCA_hwloc_base_binding_policy': 'none',
  'OMPI_MCA_mpi_yield_when_idle': '1',
  'OMPI_MCA_pml': 'ob1',
  'OMPI_MCA_btl': 'self,vader',
  'OPENBLAS_NUM_THREADS': '1',
  'ASAN_OPTIONS': 'malloc_context_size=5:allocator_may_return_null=1:verify_asan_link_order=0',
  'LSAN_OPTIONS': 'print_suppressions=0:suppressions="@0@"'.format(
    meson.current_source_dir() / 'support' / 'leaks.supp'),
  'UBSAN_OPTIONS': 'halt_on_error=1:print_stacktrace=1',
})

if mpi_programs != ''
  test_env.prepend('PATH', mpi_programs) # for the scripts that run mpiexec
endif

keep_plugins = shared_module('keep_plugins', 'support/keep_plugins.c',
  override_options: 'b_sanitize=none')
has_asan = get_option('b_sanitize').contains('address')
if has_asan
  test_env.set('LD_PRELOAD', keep_plugins.full_path())
endif

# Each folder adds {'folder/name': [rank counts]} for its Check programs, built from folder/name.c.
check_programs = {}
foreach folder : ['grid', 'geometry', 'operator', 'flow', 'measure', 'io', 'host', 'examples']
  subdir(folder)
endforeach

subdir('fuzz')

# CI leaves these out under the sanitizers: they take minutes there, over code that quicker tests
# also reach. `meson test -C build-sanitize --suite slow` runs them.
slow_programs = ['flow/benchmarks', 'flow/curved_walls', 'flow/springs', 'operator/accuracy']

foreach path, rank_counts : check_programs
  name = path.underscorify()
  program = executable(name, path + '.c', dependencies: test_support)
  foreach ranks : rank_counts
    suites = [path.split('/')[0]] + (path in slow_programs or ranks > 3 ? ['slow'] : [])
    if ranks == 1
      test(name, program, suite: suites, env: test_env, timeout: 300)
    else
      test('@0@_on_@1@_ranks'.format(name, ranks), mpiexec, args: ['-n', ranks.to_string(), program],
        suite: suites + 'mpi', env: test_env, timeout: 300)
    endif
  endforeach
endforeach
