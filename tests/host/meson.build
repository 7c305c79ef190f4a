if get_option('b_sanitize').contains('address')
  leak = executable('leak', 'leak.c', dependencies: hejiim_internal_dep)
  test('no_leak_is_reported_for_mpi', leak, suite: 'host', env: test_env)
  foreach lost : ['grid', 'vector']
    test('a_lost_@0@_is_reported'.format(lost), leak, args: lost, suite: 'host', env: test_env,
      should_fail: true)
  endforeach
endif
