lib_sources += files('encoding_guess.cpp', 'packet.cpp', 'rtsp_connection.cpp')
