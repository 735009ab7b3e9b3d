plugin_sources += files(
  'backlog.cpp',
  'clip_events.cpp',
  'follower.cpp',
  'gate.cpp',
  'outlet.cpp',
  'parameter_sets.cpp',
  'recording_policy.cpp',
  'streams.cpp',
  'video_gate.cpp',
)
