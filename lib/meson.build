# Each folder depends only on those before it.
sources = []
foreach folder : ['base', 'numerics', 'grid', 'geometry', 'jump', 'solve', 'operator', 'flow',
                  'measure', 'io']
  subdir(folder)
endforeach

private_include = include_directories('.')

version_script = '-Wl,--version-script=' + meson.current_source_dir() / 'hejiim.map'

hejiim = both_libraries('hejiim', sources,
  c_args: '-DHJ_VERSION="@0@"'.format(meson.project_version()),
  include_directories: [public_include, private_include],
  dependencies: library_deps,
  gnu_symbol_visibility: 'hidden',
  link_args: host_machine.system() == 'darwin' ? [] : version_script,
  link_depends: 'hejiim.map',
  version: meson.project_version(),
  soversion: meson.project_version().split('.')[0],
  install: true,
  install_rpath: ':'.join(run_path))

hejiim_dep = declare_dependency(link_with: hejiim.get_shared_lib(),
  include_directories: public_include, dependencies: libm)
meson.override_dependency('hejiim', hejiim_dep)

# hejiim.pc lists the flags of what the library links, not the packages. Through Requires.private, a
# static link would ask for all that PETSc itself was built on, which Debian cannot supply.
private_flags = []
foreach needed : library_deps
  if needed.type_name() == 'pkgconfig'
    private_flags += run_command(pkg_config, '--libs', needed.name(), env: pkg_config_env,
      check: true).stdout().split()
  elif needed.type_name() == 'internal'
    private_flags += mpi_link_flags
  else
    private_flags += needed
  endif
endforeach
foreach directory : run_path
  private_flags += '-Wl,-rpath,' + directory
endforeach
import('pkgconfig').generate(name: 'hejiim',
  description: 'Fourth-order compact immersed interface method for interface problems and flow',
  libraries: ['-L${libdir}', '-lhejiim', '-lm'],
  libraries_private: private_flags)

# For tests and benchmarks that reach below the public headers.
hejiim_internal_dep = declare_dependency(link_with: hejiim.get_static_lib(),
  include_directories: [public_include, private_include], dependencies: library_deps)
