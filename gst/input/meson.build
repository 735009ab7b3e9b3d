gst_rtsp_dep = dependency('gstreamer-rtsp-1.0', version: gst_version, include_type: 'system')
input_deps = [
  meta_dep,
  dependency('gio-2.0', include_type: 'system'),
  dependency('gstreamer-sdp-1.0', version: gst_version, include_type: 'system'),
  dependency('threads'),
  gst_base_dep,
  gst_pbutils_dep,
  gst_rtp_dep,
  gst_rtsp_dep,
]
input_sources = files(
  'attempt.cpp',
  'audio_choice.cpp',
  'camera_settings.cpp',
  'certificates.cpp',
  'client.cpp',
  'connection.cpp',
  'element_choice.cpp',
  'frame_collector.cpp',
  'frame_records.cpp',
  'http/http_client.cpp',
  'live_camera.cpp',
  'location.cpp',
  'network.cpp',
  'onvif_client.cpp',
  'parser_bypass.cpp',
  'receiver.cpp',
  'receiver_rtp.cpp',
  'retry_policy.cpp',
  'rtp_input.cpp',
  'watchdog.cpp',
)
subdir('rtsp')
subdir('content')
subdir('onvif')

input_dep = declare_dependency(
  dependencies: input_deps,
  link_with: static_library('cammeta-input', input_sources,
    dependencies: input_deps,
    cpp_args: product_args,
    gnu_symbol_visibility: 'inlineshidden',
    pic: true))
