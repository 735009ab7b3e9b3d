plugin_sources += files(
  'downstream_sinks.cpp',
  'file_input.cpp',
  'live_feed.cpp',
  'live_input.cpp',
  'merged_records.cpp',
  'output_pad.cpp',
  'src.cpp',
)
