example_library = static_library('example', 'common/example.c', 'common/options.c',
  dependencies: [hejiim_dep, mpi])
example_dep = declare_dependency(link_with: example_library, include_directories: 'common',
  dependencies: hejiim_dep)

# One program a line: its source, and what it needs beside example_dep, as 'name.c': [].
example_sources = {
}

examples = {}
foreach source, needs : example_sources
  name = source.split('.')[0]
  if source.endswith('.c') or has_cpp
    examples += {name: executable(name, source, dependencies: [example_dep, needs])}
  endif
endforeach
