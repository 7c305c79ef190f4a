# Each folder depends only on those before it.
sources = []
foreach folder : ['base', 'numerics', 'grid', 'geometry', 'jump', 'solve', 'operator', 'flow',
                  'measure', 'io']
  subdir(folder)
endforeach

private_include = include_directories('.')

hejiim = both_libraries('hejiim', sources,
  c_args: '-DHJ_VERSION="@0@"'.format(meson.project_version()),
  include_directories: [public_include, private_include],
  dependencies: library_deps,
  gnu_symbol_visibility: 'hidden',
  version: meson.project_version(),
  install: true)

hejiim_dep = declare_dependency(link_with: hejiim.get_shared_lib(),
  include_directories: public_include, dependencies: libm)

# For tests and benchmarks that reach below the public headers.
hejiim_internal_dep = declare_dependency(link_with: hejiim.get_static_lib(),
  include_directories: [public_include, private_include], dependencies: library_deps)
