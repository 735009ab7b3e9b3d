input_sources += files(
  'bulk_reader.cpp',
  'codec_check.cpp',
  'direct_connection.cpp',
  'keep_alive.cpp',
  'packet_tap.cpp',
  'rtsp_client.cpp',
  'rtsp_session.cpp',
  'session_description.cpp',
  'sha256_login.cpp',
)
