public_include = include_directories('..')

install_subdir('.', install_dir: get_option('includedir') / 'hejiim', strip_directory: true,
  exclude_files: ['meson.build'])
