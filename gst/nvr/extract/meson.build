plugin_sources += files('extract.cpp', 'onvif.cpp', 'side_stream.cpp', 'timeline.cpp')
