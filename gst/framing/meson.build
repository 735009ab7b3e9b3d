plugin_sources += files(
  'base_parse_support.cpp',
  'camera_clock.cpp',
  'demux.cpp',
  'demux_formats.cpp',
  'demux_pads.cpp',
  'demuxer.cpp',
  'h263_stream.cpp',
  'h263parse.cpp',
  'm4vparse.cpp',
  'mpeg4_stream.cpp',
  'picture_timer.cpp',
  'typefind.cpp',
)
