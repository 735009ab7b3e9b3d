plugin_sources += files(
  'extract.cpp',
  'frame_sorter.cpp',
  'onvif_writer.cpp',
  'side_stream.cpp',
)
