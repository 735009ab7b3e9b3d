meta_sources += files(
  'digest.cpp',
  'digest_builder.cpp',
  'record_order.cpp',
  'record_series.cpp',
  'seal.cpp',
)
