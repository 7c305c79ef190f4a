executable('outline', 'outline.c', dependencies: hejiim_dep)
executable('checkpoint', 'checkpoint.c', dependencies: [hejiim_dep, zlib])
