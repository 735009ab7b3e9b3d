if rtsp_server_dep.found()
  rtsp_dep = dependency('gstreamer-rtsp-1.0', version: gst_version, include_type: 'system')
  rtsp_camera = executable('rtsp-camera', 'camera/main.cpp', 'camera/streams.cpp',
    dependencies: [gst_dep, rtsp_dep, rtsp_server_dep])
endif

subdir('listener')
