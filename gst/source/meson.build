# cammeta-dump is built from these too.
source_shared = files(
  'camera_client.cpp',
  'element_choice.cpp',
  'location.cpp',
  'network.cpp',
  'pads.cpp',
  'rtcp_clock.cpp',
  'rtsp_tracks.cpp',
  'unlabelled_track.cpp',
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

plugin_sources += source_shared + files(
  'audio_choice.cpp',
  'downstream_sinks.cpp',
  'file_input.cpp',
  'live_feed.cpp',
  'live_input.cpp',
  'live_timeline.cpp',
  'merged_records.cpp',
  'output_pad.cpp',
  'receiver.cpp',
  'src.cpp',
)
plugin_deps += source_shared_deps
