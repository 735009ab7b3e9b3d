plugin_sources += files('canvas.cpp', 'scene.cpp', 'script.cpp', 'testsrc.cpp', 'frame_grid.cpp')
