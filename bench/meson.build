executable('shapes', 'shapes.c', dependencies: hejiim_internal_dep)
executable('multigrid', 'multigrid.c', dependencies: hejiim_dep)
