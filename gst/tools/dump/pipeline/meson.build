dump_sources += files(
  'graph.cpp',
  'router.cpp',
  'router_rtp.cpp',
  'rtp_merger.cpp',
  'tap.cpp',
  'track_checks.cpp',
)
