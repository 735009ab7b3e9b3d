lib_sources += files('text.cpp')
