if get_option('examples')
  foreach group : ['Options', 'Outputs', 'Answers', 'Pictures']
    test('examples_' + group.to_lower(), python,
      args: [files('command_line.py'), meson.project_build_root() / 'examples', group],
      suite: group in ['Answers', 'Pictures'] ? ['examples', 'slow'] : 'examples',
      env: test_env, timeout: 600)
  endforeach
  test('examples_restarts', python, args: [files('restarts.py'), meson.project_build_root() / 'examples'],
    suite: 'examples', env: test_env, timeout: 600)
  test('examples_interfaces', python,
    args: [files('interfaces.py'), meson.project_build_root() / 'examples'],
    suite: ['examples', 'slow'], env: test_env, timeout: 600)
endif
