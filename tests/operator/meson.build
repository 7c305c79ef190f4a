check_programs += {'operator/fit': [1], 'operator/nine_point': [1]}
