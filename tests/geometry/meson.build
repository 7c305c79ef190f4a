check_programs += {'geometry/level_set': [1], 'geometry/properties': [1], 'geometry/shapes': [1]}
