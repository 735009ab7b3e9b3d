if rtsp_server_dep.found()
  simulator = executable('cammeta-simulator', 'main.cpp', 'metadata_payloader.cpp',
    'sender_reports.cpp', 'streams.cpp',
    include_directories: gst_includes,
    dependencies: [gst_dep, gst_rtp_dep, gst_rtsp_dep, rtsp_server_dep],
    install: true)
endif
