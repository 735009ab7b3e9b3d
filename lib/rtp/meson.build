lib_sources += files(
  'frame_assembler.cpp',
  'packet.cpp',
  'packet_order.cpp',
  'rtcp.cpp',
  'timeline.cpp',
  'track.cpp',
  'track_clock.cpp',
)
