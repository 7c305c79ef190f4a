foreach topic : ['sides', 'curved_walls', 'placement', 'stepping', 'step_size', 'motion', 'springs',
                 'layers', 'invariance', 'benchmarks']
  check_programs += {'flow' / topic: [1]}
endforeach
check_programs += {'flow/outlet': [1, 2]}
check_programs += {'flow/ranks': [2, 3, 8]}
check_programs += {'flow/messages': [2, 3]}

count_allocations = '-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc'
if cc.has_link_argument('-Wl,--wrap=hejiim_version')
  test('flow_allocations', executable('flow_allocations', 'allocations.c',
    dependencies: test_support, link_args: count_allocations), suite: 'flow', env: test_env)
endif
