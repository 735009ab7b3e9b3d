plugin_sources += files(
  'camera_clock.cpp',
  'demux.cpp',
  'demux_formats.cpp',
  'demux_pads.cpp',
  'demuxer.cpp',
  'h263_scanner.cpp',
  'h263parse.cpp',
  'm4vparse.cpp',
  'picture_parser.cpp',
  'picture_timer.cpp',
  'typefind.cpp',
  'video_caps.cpp',
)
