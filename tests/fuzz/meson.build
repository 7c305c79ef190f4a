executable('outline', 'outline.c', dependencies: hejiim_dep)
