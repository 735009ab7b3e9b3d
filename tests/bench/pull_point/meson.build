benchmark('pull-point', find_program('/usr/bin/python3', 'python3'),
  args: files('pull_point_bench.py'),
  env: devenv,
  depends: plugin,
  verbose: true,
  timeout: 900)
