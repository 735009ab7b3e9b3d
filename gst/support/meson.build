meta_sources += files(
  'decode_timer.cpp',
  'element.cpp',
  'pads.cpp',
  'properties.cpp',
  'stock_elements.cpp',
  'stream_format.cpp',
  'zone.cpp',
)
