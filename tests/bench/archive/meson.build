benchmark('archive', find_program('python3'),
  args: files('archive_bench.py'),
  env: devenv,
  depends: [plugin, dump_tool],
  verbose: true,
  timeout: 1800)
