# The allocators' caches of freed blocks fill slowly, which would look like a leak.
recorder_env = bench_env
recorder_env.set('G_SLICE', 'always-malloc')
recorder_env.set('GLIBC_TUNABLES', 'glibc.malloc.tcache_count=0')

benchmark('recorder', executable('recorder-bench', 'recorder_bench.cpp', '../streams.cpp',
    dependencies: [gst_support_dep, gst_base_dep]),
  env: recorder_env,
  depends: plugin,
  verbose: true,
  timeout: 1800)

benchmark('site', executable('site-bench', 'site_bench.cpp', '../streams.cpp',
    dependencies: [gst_support_dep, gst_base_dep]),
  env: recorder_env,
  depends: plugin,
  verbose: true,
  timeout: 1800)
