benchmark_dep = dependency('benchmark', required: get_option('benchmarks'), include_type: 'system')
if not benchmark_dep.found()
  subdir_done()
endif

# glibc's heap trimming can triple h264parse's time, and the peers must be at their best.
bench_env = devenv
bench_env.set('MALLOC_TRIM_THRESHOLD_', '1073741824')
bench_env.set('MALLOC_TOP_PAD_', '268435456')
bench_env.set('MALLOC_PERTURB_', '0')

benchmark('elements', executable('elements-bench', 'bare_element.cpp', 'elements_bench.cpp',
    'streams.cpp',
    dependencies: [gst_support_dep, gst_base_dep, benchmark_dep]),
  args: ['--benchmark_repetitions=31', '--benchmark_min_time=0.05',
         '--benchmark_enable_random_interleaving=true'],
  env: bench_env,
  depends: plugin,
  verbose: true,
  timeout: 1800)

benchmark('dump', find_program('python3'),
  args: files('dump_bench.py'),
  env: devenv,
  depends: [plugin, dump_tool],
  verbose: true,
  timeout: 1800)

subdir('archive')
subdir('onvif')
subdir('pull_point')
subdir('recorder')
subdir('source')
