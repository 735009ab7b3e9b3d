# Judging stored rules and writing ONVIF need the topics, but no XML parser.
lib_sources += files('topic_words.cpp', 'topics.cpp')

onvif_track_dep = []
if not expat_dep.found()
  subdir_done()
endif

# Expat 2.6 added this function, and distributions have ported it to older versions.
has_deferral = cxx.has_function('XML_SetReparseDeferralEnabled', dependencies: expat_dep)

# The reader is a library of its own, so that the installed libcammeta does not depend on Expat.
onvif_track_dep = declare_dependency(
  dependencies: expat_dep,
  link_with: static_library('cammeta-onvif-track',
    'event_items.cpp',
    'event_meaning.cpp',
    'event_states.cpp',
    'object_history.cpp',
    'track_reader.cpp',
    'track_state.cpp',
    'xml_stream.cpp',
    include_directories: include_directories('../../..'),
    dependencies: expat_dep,
    cpp_args: product_args + (has_deferral ? ['-DHAVE_EXPAT_REPARSE_DEFERRAL'] : []),
    gnu_symbol_visibility: 'inlineshidden',
    pic: true))
