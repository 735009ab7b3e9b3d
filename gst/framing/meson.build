plugin_sources += files(
  'base_parse_support.cpp',
  'm4vparse.cpp',
  'mpeg4_stream.cpp',
  'picture_timer.cpp',
)
plugin_features += ['cammetam4vparse']
