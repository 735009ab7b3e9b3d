lib_sources += files(
  'fragment_joiner.cpp',
  'frame_assembler.cpp',
  'interleaved.cpp',
  'packet.cpp',
  'packet_order.cpp',
  'predicted_picture.cpp',
  'rtcp.cpp',
  'timeline.cpp',
  'track.cpp',
  'track_clock.cpp',
)
