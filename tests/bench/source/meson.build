benchmark('source', find_program('/usr/bin/python3', 'python3'),
  args: files('source_bench.py'),
  env: devenv,
  depends: plugin,
  verbose: true,
  timeout: 900)
