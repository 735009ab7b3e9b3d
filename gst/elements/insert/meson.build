plugin_sources += files('insert.cpp', 'inserter.cpp')
