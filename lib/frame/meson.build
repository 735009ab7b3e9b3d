lib_sources += files('frame_reader.cpp', 'frame_writer.cpp')
