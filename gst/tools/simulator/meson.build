if not rtsp_server_dep.found()
  subdir_done()
endif

simulator_sources = files('main.cpp', 'metadata_payloader.cpp', 'sender_reports.cpp', 'streams.cpp')
simulator_deps = [gst_dep, gst_rtp_dep, gst_rtsp_dep, rtsp_server_dep]
if config.get('HAVE_ONVIF_SERVICE') == 1
  simulator_sources += files('onvif_server.cpp', 'onvif_service.cpp', 'pull_points.cpp')
  simulator_deps += [httpd_dep, input_dep]
endif

simulator = executable('cammeta-simulator', simulator_sources,
  include_directories: gst_includes,
  dependencies: simulator_deps,
  install: true)
