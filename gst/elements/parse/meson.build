plugin_sources += files(
  'elements.cpp',
  'frame_tracker.cpp',
  'packet_tracker.cpp',
  'parse_element.cpp',
)
