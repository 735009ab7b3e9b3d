plugin_sources += files(
  'alarm.cpp',
  'backlog.cpp',
  'clip_file.cpp',
  'clip_files.cpp',
  'clip_sink.cpp',
  'follower.cpp',
  'gate.cpp',
  'outlet.cpp',
  'parameter_sets.cpp',
  'streams.cpp',
  'trigger.cpp',
  'video_gate.cpp',
)
plugin_deps += gst_app_dep
