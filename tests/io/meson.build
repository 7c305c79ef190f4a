check_programs += {'io/outline': [1]}
