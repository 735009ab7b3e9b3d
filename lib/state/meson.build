lib_sources += files('alarm.cpp', 'camera_state.cpp', 'trigger.cpp')
