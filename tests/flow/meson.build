foreach topic : ['sides', 'curved_walls', 'placement', 'stepping', 'step_size', 'motion', 'springs',
                 'layers', 'invariance', 'benchmarks']
  check_programs += {'flow' / topic: [1]}
endforeach
check_programs += {'flow/outlet': [1, 2]}
check_programs += {'flow/ranks': [2, 3, 8]}
check_programs += {'flow/messages': [2, 3]}

# OpenBLAS picks its kernels by the processor, and an old one's find other modes for the same axis.
if host_machine.cpu_family() == 'x86_64'
  unlike_ranks = executable('flow_unlike_ranks', 'ranks.c', dependencies: test_support)
  test('flow_on_unlike_processors', mpiexec, suite: ['flow', 'mpi', 'slow'], env: test_env,
    args: ['-n', '1', unlike_ranks, ':', '-n', '1', 'env', 'OPENBLAS_CORETYPE=Nehalem', unlike_ranks],
    timeout: 300)
endif

count_allocations = '-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc'
if cc.has_link_argument('-Wl,--wrap=hejiim_version')
  test('flow_allocations', executable('flow_allocations', 'allocations.c',
    dependencies: test_support, link_args: count_allocations), suite: 'flow', env: test_env)
endif
