if expat_dep.found()
  plugin_sources += files(
    'combiner.cpp',
    'delay_line.cpp',
    'record_merger.cpp',
    'track_input.cpp',
    'track_only_output.cpp',
  )
  plugin_deps += onvif_track_dep
endif
