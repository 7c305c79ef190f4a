check_programs += {'grid/grid': [1, 3]}
