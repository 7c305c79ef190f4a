example_library = static_library('example',
  'common/example.c', 'common/files.c', 'common/history.c', 'common/options.c',
  'common/progress.c', 'common/run.c', 'common/simulation.c', 'common/snapshot.c',
  dependencies: [hejiim_dep, mpi])
example_dep = declare_dependency(link_with: example_library, include_directories: 'common',
  dependencies: hejiim_dep)

# One program a line: its source, and what it needs beside example_dep, as 'name.c': [].
example_sources = {
}
if import('fs').exists('../lib/measure/forces.c')
  foreach name : ['cylinder', 'channel', 'cavity', 'cactus', 'tandem', 'oscillating_tandem',
                  'outline', 'spring', 'oscillating_cylinder']
    example_sources += {name + '.c': []}
  endforeach
endif

examples = {}
foreach source, needs : example_sources
  name = source.split('.')[0]
  if source.endswith('.c') or has_cpp
    examples += {name: executable(name, source, dependencies: [example_dep, needs])}
  endif
endforeach
