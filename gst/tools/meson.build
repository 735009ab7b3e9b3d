dump_sources = files(
  'analysis/events.cpp',
  'analysis/journal.cpp',
  'analysis/summary.cpp',
  'input/file_source.cpp',
  'input/graph.cpp',
  'input/jpeg_heads.cpp',
  'input/jpeg_splitter.cpp',
  'input/live_sources.cpp',
  'input/location.cpp',
  'input/router.cpp',
  'input/rtp_merger.cpp',
  'input/tap.cpp',
  'input/unlabelled_track.cpp',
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

if pcap_dep.found()
  dump_sources += files(
    'capture/capture_source.cpp',
    'capture/encoding.cpp',
    'capture/flow.cpp',
    'capture/flows.cpp',
    'capture/packet.cpp',
    'capture/rtsp_connection.cpp',
  )
  dump_deps += [pcap_dep, gst_rtp_dep]
endif

dump_tool = executable('cammeta-dump', dump_sources,
  dependencies: dump_deps,
  cpp_args: product_args + [
    '-DCAMMETA_BIN_DIR="@0@"'.format(get_option('prefix') / get_option('bindir')),
    '-DCAMMETA_PLUGIN_DIR="@0@"'.format(get_option('prefix') / plugin_install_dir),
  ],
  install: true)

install_man('cammeta-dump.1')
install_data('cammeta-dump.bash', rename: 'cammeta-dump',
  install_dir: get_option('datadir') / 'bash-completion/completions')
