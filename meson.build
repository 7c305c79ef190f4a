project('hejiim', 'c',
  version: '0.2.0',
  license: 'BSD-2-Clause',
  meson_version: '>=0.62',
  default_options: ['c_std=c11', 'cpp_std=c++11', 'warning_level=2', 'buildtype=release'])

cc = meson.get_compiler('c')
add_project_arguments('-D_XOPEN_SOURCE=700', language: 'c')
add_project_arguments(
  cc.get_supported_arguments('-Wshadow', '-Wmissing-prototypes', '-Wvla', '-fno-math-errno',
                             '-fno-trapping-math', '-ffp-contract=fast', '-fopenmp-simd'),
  language: 'c')

# Only an example and some tests are in C++, and they use MPI's C interface.
has_cpp = not meson.is_subproject() and add_languages('cpp', required: false, native: false)
add_project_arguments('-DOMPI_SKIP_MPICXX', '-DMPICH_SKIP_MPICXX', language: 'cpp')

# Debian's PETSc.pc names neither MPI nor BLAS, and the library calls both.
subdir('scripts/petsc')
libm = cc.find_library('m', required: false)
zlib = dependency('zlib') # for the checkpoints' checksum
library_deps = [petsc, mpi, dependency('lapack'), dependency('blas'), dependency('dl'), zlib, libm]

subdir('include/hejiim')
subdir('lib')
if not meson.is_subproject()
  # Debian's Python packages are for Debian's Python, which need not be the first on PATH.
  python = find_program('/usr/bin/python3', 'python3')
  foreach part : ['examples', 'bench', 'tests']
    if get_option(part)
      subdir(part)
    endif
  endforeach
endif
