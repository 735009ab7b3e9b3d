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
  'audio_choice.cpp',
  'camera_client.cpp',
  'element_choice.cpp',
  'live_timeline.cpp',
  'location.cpp',
  'network.cpp',
  'receiver.cpp',
  'rtsp/rtcp_clock.cpp',
  'rtsp/rtsp_tracks.cpp',
)
subdir('content')
subdir('onvif')

input_dep = declare_dependency(
  dependencies: input_deps,
  link_with: static_library('cammeta-input', input_sources,
    dependencies: input_deps,
    cpp_args: product_args,
    gnu_symbol_visibility: 'inlineshidden',
    pic: true))
