if not pcap_dep.found()
  dump_sources += files('no_capture.cpp')
  subdir_done()
endif
dump_sources += files('announcements.cpp', 'capture_source.cpp', 'flow.cpp', 'flows.cpp')
dump_deps += [
  pcap_dep,
  gst_rtp_dep,
  dependency('gstreamer-sdp-1.0', version: gst_version, include_type: 'system'),
]
