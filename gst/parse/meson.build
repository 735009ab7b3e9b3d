plugin_sources += files(
  'advice.cpp',
  'axisseiparse.cpp',
  'base_parse.cpp',
  'cammetaparse.cpp',
  'frame_tracker.cpp',
  'local_clock.cpp',
  'packet_tracker.cpp',
  'publisher.cpp',
  'settings.cpp',
  'sonyuserdataparse.cpp',
  'timeline.cpp',
  'vivotekextparse.cpp',
)
