meta_sources += files(
  'element.cpp',
  'pads.cpp',
  'properties.cpp',
  'stock_elements.cpp',
  'stream_format.cpp',
  'zone.cpp',
)
