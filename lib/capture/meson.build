lib_sources += files('encoding_guess.cpp', 'packet.cpp', 'packet_order.cpp', 'rtsp_connection.cpp')
