if not get_option('fuzzers').enabled()
  subdir_done()
endif

executable('cammeta-fuzz',
  'capture_targets.cpp',
  'depacketizer_target.cpp',
  'digest_target.cpp',
  'element_targets.cpp',
  'main.cpp',
  'reader_targets.cpp',
  'rtp_target.cpp',
  'writer_targets.cpp',
  expat_dep.found() ? 'onvif_track_target.cpp' : [],
  curl_dep.found() ? 'onvif_reply_target.cpp' : [],
  cpp_args: '-DPLUGIN_PATH="@0@"'.format(plugin.full_path()),
  dependencies: [specimens_dep, input_dep, onvif_track_dep,
                 dependency('gstreamer-check-1.0', include_type: 'system')],
  link_args: '-fsanitize=fuzzer',
  export_dynamic: true)
