executable('shapes', 'shapes.c', dependencies: hejiim_internal_dep)
executable('multigrid', 'multigrid.c', dependencies: hejiim_dep)

# These time the examples' own set-ups.
if get_option('examples')
  executable('step', 'step.c', dependencies: [example_dep, library_deps])
  executable('shedding', 'shedding.c', dependencies: example_dep)
endif
