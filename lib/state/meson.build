lib_sources += files(
  'alarm.cpp',
  'alarm_events.cpp',
  'camera_state.cpp',
  'frame_time.cpp',
  'trigger.cpp',
)
