lib_sources += files('carriers.cpp', 'jpeg.cpp', 'mpeg4.cpp', 'nal.cpp', 'rtp.cpp')
