check_programs += {'geometry/level_set': [1]}
