plugin_sources += files('canvas.cpp', 'scene.cpp', 'script.cpp', 'testsrc.cpp', 'timeline.cpp')
