source_shared += files(
  'content.cpp',
  'content_finder.cpp',
  'jpeg_cutter.cpp',
  'signatures.cpp',
  'stream_start.cpp',
)
