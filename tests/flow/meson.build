foreach topic : ['sides', 'curved_walls', 'placement', 'stepping', 'motion', 'springs', 'benchmarks']
  check_programs += {'flow' / topic: [1]}
endforeach
check_programs += {'flow/ranks': [2, 3, 8]}
