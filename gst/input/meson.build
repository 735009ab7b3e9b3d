# cammeta-dump is built from these too.
source_shared = files(
  'camera_client.cpp',
  'element_choice.cpp',
  'location.cpp',
  'network.cpp',
  'rtsp/rtcp_clock.cpp',
  'rtsp/rtsp_tracks.cpp',
  'content/unlabelled_track.cpp',
)
gst_rtsp_dep = dependency('gstreamer-rtsp-1.0', version: gst_version, include_type: 'system')
source_shared_deps = [
  dependency('gio-2.0', include_type: 'system'),
  dependency('gstreamer-sdp-1.0', version: gst_version, include_type: 'system'),
  dependency('threads'),
  gst_rtp_dep,
  gst_rtsp_dep,
]
subdir('content')

plugin_sources += source_shared + files('audio_choice.cpp', 'live_timeline.cpp', 'receiver.cpp')
plugin_deps += source_shared_deps
