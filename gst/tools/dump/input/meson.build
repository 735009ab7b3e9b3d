dump_sources += files(
  'byte_stream.cpp',
  'camera_source.cpp',
  'container_check.cpp',
  'container_layouts.cpp',
  'file_source.cpp',
  'lazy_reading.cpp',
)
