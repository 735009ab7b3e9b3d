lib_sources += files('calendar.cpp', 'merge.cpp', 'record.cpp')
