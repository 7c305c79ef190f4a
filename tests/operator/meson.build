check_programs += {'operator/nine_point': [1]}
