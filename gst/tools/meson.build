dump_sources = files(
  'analysis/events.cpp',
  'analysis/journal.cpp',
  'analysis/summary.cpp',
  'input/file_source.cpp',
  'input/graph.cpp',
  'input/location.cpp',
  'input/router.cpp',
  'input/rtp_merger.cpp',
  'input/live_sources.cpp',
  'input/tap.cpp',
  'main.cpp',
  'options.cpp',
  'output/cells.cpp',
  'output/console.cpp',
  'output/output.cpp',
  'output/printable.cpp',
  'output/table.cpp',
  'output/text_report.cpp',
  'plugin_loader.cpp',
  'stop.cpp',
)
dump_deps = [meta_dep, gst_base_dep, gst_pbutils_dep, dependency('threads')]

if json_dep.found()
  dump_sources += files('output/json_report.cpp')
endif

dump_tool = executable('cammeta-dump', dump_sources,
  dependencies: dump_deps,
  cpp_args: product_args + [
    '-DCAMMETA_BIN_DIR="@0@"'.format(get_option('prefix') / get_option('bindir')),
    '-DCAMMETA_PLUGIN_DIR="@0@"'.format(get_option('prefix') / plugin_install_dir),
  ],
  install: true)
