example_library = static_library('example', 'common/comparison.c',
  'common/example.c', 'common/files.c', 'common/history.c', 'common/keeping.c',
  'common/options.c',
  'common/progress.c', 'common/run.c', 'common/simulation.c', 'common/snapshot.c',
  dependencies: [hejiim_dep, mpi])
example_dep = declare_dependency(link_with: example_library, include_directories: 'common',
  dependencies: hejiim_dep)

# One program a line: its source, and what it needs beside example_dep, as 'name.c': [].
example_sources = {
  'cactus.c': [],
  'cavity.c': [],
  'channel.c': [],
  'cylinder.c': [],
  'embed.cpp': [petsc, mpi],
  'heat_circle.c': [],
  'interface.c': [],
  'oscillating_cylinder.c': [],
  'oscillating_tandem.c': [],
  'outline.c': [],
  'spring.c': [],
  'tandem.c': [],
}

examples = {}
foreach source, needs : example_sources
  name = source.split('.')[0]
  if source.endswith('.c') or has_cpp
    examples += {name: executable(name, source, dependencies: [example_dep, needs])}
  endif
endforeach
