benchmark('onvif-track', executable('onvif-track-bench', 'track_bench.cpp',
    include_directories: test_includes,
    dependencies: [onvif_track_dep, core_dep, benchmark_dep]),
  args: ['--benchmark_repetitions=31', '--benchmark_min_time=0.05',
         '--benchmark_enable_random_interleaving=true'],
  env: bench_env,
  verbose: true,
  timeout: 600)
