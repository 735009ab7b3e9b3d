dump_sources = []
dump_deps = [elements_dep]
subdir('dump')

dump_tool = executable('cammeta-dump', dump_sources,
  dependencies: dump_deps,
  cpp_args: product_args,
  install: true)

subdir('simulator')
