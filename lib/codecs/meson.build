lib_sources += files(
  'h263.cpp',
  'jpeg_splitter.cpp',
  'mpeg4.cpp',
  'nal.cpp',
  'parameter_sets.cpp',
  'picture_type.cpp',
  'rtp_payload.cpp',
  'start_code.cpp',
)
