plugin_sources += files('object_geometry.cpp', 'window_geometry.cpp')
