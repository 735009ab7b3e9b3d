meta_sources += files(
  'earlier_records.cpp',
  'event_writer.cpp',
  'geometry/object_geometry.cpp',
  'geometry/window_geometry.cpp',
  'local_clock.cpp',
  'message.cpp',
  'meta.cpp',
  'picture_clock.cpp',
  'publisher.cpp',
  'second_counter.cpp',
  'settings.cpp',
  'silence_hint.cpp',
  'structure_reader.cpp',
  'structure_writer.cpp',
  'text_decoder.cpp',
)
if json_dep.found()
  meta_sources += files('json.cpp')
endif
subdir('digest')
