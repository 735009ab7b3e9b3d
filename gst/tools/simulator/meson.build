if rtsp_server_dep.found()
  simulator_lib = static_library('simulator', 'main.cpp', 'metadata_payloader.cpp',
    'sender_reports.cpp', 'streams.cpp',
    dependencies: [gst_dep, gst_rtp_dep, gst_rtsp_dep, rtsp_server_dep])
  simulator = executable('cammeta-simulator', link_whole: simulator_lib, install: true)
  # The same program under the name that it has in the build folder of earlier versions.
  rtsp_camera = executable('rtsp-camera', link_whole: simulator_lib)
endif
