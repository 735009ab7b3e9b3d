plugin_sources += files(
  'backlog.cpp',
  'clip_events.cpp',
  'external_alarm.cpp',
  'gate.cpp',
  'output_queue.cpp',
  'parameter_sets.cpp',
  'recording_policy.cpp',
  'secondary_stream.cpp',
  'streams.cpp',
  'video_gate.cpp',
)
