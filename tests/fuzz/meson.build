# scripts/fuzz.sh sets up a build with libFuzzer. In any other, a harness replays the files given.
fuzzing = []
if '-fsanitize=fuzzer-no-link' in get_option('c_args')
  fuzzing = declare_dependency(compile_args: '-DFUZZING', link_args: '-fsanitize=fuzzer',
    sources: files('../support/keep_plugins.c'))
endif

executable('outline', 'outline.c', dependencies: [hejiim_dep, fuzzing])
executable('checkpoint', 'checkpoint.c', dependencies: [hejiim_dep, zlib, fuzzing])
