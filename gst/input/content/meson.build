input_sources += files(
  'content.cpp',
  'content_finder.cpp',
  'jpeg_cutter.cpp',
  'signatures.cpp',
  'stream_start.cpp',
  'unlabelled_track.cpp',
)
