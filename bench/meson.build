executable('shapes', 'shapes.c', dependencies: hejiim_internal_dep)
