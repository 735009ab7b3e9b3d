plugin_sources += files(
  'event_writer.cpp',
  'extract.cpp',
  'frame_sorter.cpp',
  'onvif_writer.cpp',
  'side_stream.cpp',
)
