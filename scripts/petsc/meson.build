# Finds PETSc and the MPI that it was built with, and refuses any that the library cannot use.
# Sets `petsc` and `mpi`, MPI's flags and the folder of its programs, and the library's `run_path`.
petsc = dependency('PETSc', version: '>=3.18', include_type: 'system')
petsc_name = 'PETSc @0@ in @1@'.format(petsc.version(), petsc.get_variable(pkgconfig: 'prefix'))

if not cc.compiles('''#include <petscconf.h>
    #if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
    #error
    #endif''', dependencies: petsc, name: 'PETSc is real and of double precision')
  error('libhejiim needs real scalars in double precision, and ' + petsc_name + ' has others. ' +
        'Configure one with --with-scalar-type=real --with-precision=double, and put the folder ' +
        'of its PETSc.pc first in PKG_CONFIG_PATH.')
endif

pkg_config = find_program('pkg-config', 'pkgconf')
pkg_config_env = {'PKG_CONFIG_PATH': ':'.join(get_option('pkg_config_path'))}

# Commands that may print an MPI's flags. PETSc's own compiler comes first, but it can be a bare
# name that leads elsewhere by now, or no MPI wrapper at all.
petsc_compiler = petsc.get_variable(pkgconfig: 'ccompiler', default_value: 'mpicc').split()[0]
candidates = [[petsc_compiler, '-show']]
foreach package : ['mpi-c', 'ompi-c', 'mpich']
  candidates += [[pkg_config.full_path(), '--cflags', '--libs', package]]
endforeach
candidates += [['mpicc', '-show']]

fs = import('fs')
mpi_found = false
rejected = []
foreach command : candidates
  if not find_program(command[0], required: false).found()
    continue
  endif
  shown = run_command(command, env: pkg_config_env, check: false)
  mpi_compile_flags = []
  mpi_link_flags = []
  foreach flag : shown.returncode() == 0 ? shown.stdout().replace('"', '').split() : []
    if flag.startswith('-I')
      mpi_compile_flags += '-isystem' + flag.substring(2)
    elif flag.startswith('-L') or flag.startswith('-l')
      mpi_link_flags += flag
    endif
  endforeach
  if mpi_link_flags.length() == 0
    continue
  endif

  # petscsys.h refuses an mpi.h of another make. This one is included first, and found without
  # PETSc's folders, because those may hold the mpi.h of an MPI that PETSc built for itself.
  mpi_header = 'mpi.h'
  foreach flag : mpi_compile_flags
    if mpi_header == 'mpi.h' and fs.is_file(flag.substring(8) / 'mpi.h')
      mpi_header = flag.substring(8) / 'mpi.h'
    endif
  endforeach
  if cc.compiles('#include <@0@>\n#include <petscsys.h>'.format(mpi_header),
                 args: mpi_compile_flags, dependencies: petsc,
                 name: 'PETSc takes the MPI of ' + ' '.join(command))
    mpi_found = true
    mpi_programs = fs.is_absolute(command[0]) and command[1] == '-show' ? fs.parent(command[0]) : ''
    break
  endif
  rejected += '\n  `@0@` gives another: @1@'.format(' '.join(command), ' '.join(mpi_link_flags))
endforeach

if not mpi_found
  error('@0@ was built with the MPI of `@1@`, which was not found.'.format(petsc_name,
        petsc_compiler) + ''.join(rejected) + '\nPut the mpicc of that MPI first in PATH.')
endif

# The loader may not search their folders, and may hold another PETSc or MPI where it does.
# pkg-config and the wrappers leave out the system's own.
run_path = []
petsc_link_flags = run_command(pkg_config, '--libs-only-L', 'PETSc', env: pkg_config_env,
  check: true).stdout().split()
foreach flag : petsc_link_flags + mpi_link_flags
  if flag.startswith('-L') and flag.substring(2) not in run_path
    run_path += flag.substring(2)
  endif
endforeach

# Given by their full paths, the libraries are also found by the programs of the build tree.
mpi_libraries = []
foreach flag : mpi_link_flags
  if flag.startswith('-l')
    mpi_libraries += cc.find_library(flag.substring(2), dirs: run_path)
  endif
endforeach
mpi = declare_dependency(compile_args: mpi_compile_flags, dependencies: mpi_libraries)
