lib_sources += files('alarm.cpp', 'camera_state.cpp', 'frame_time.cpp', 'trigger.cpp')
