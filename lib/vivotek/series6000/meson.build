lib_sources += files(
  'depacketizer.cpp',
  'packet.cpp',
  'packetizer.cpp',
  'reassembler.cpp',
  'splitter.cpp',
)
