test('parse', executable('parse-test',
    'camera_time_test.cpp',
    'events_test.cpp',
    'messages_test.cpp',
    'meta_test.cpp',
    'pass_through_test.cpp',
    'pipelines_test.cpp',
    'plugin_test.cpp',
    'rtp_test.cpp',
    'timing_test.cpp',
    dependencies: gst_test_dep,
    override_options: test_options),
  env: test_env,
  depends: plugin,
  timeout: 900)

if gst_dep.version().version_compare('>= 1.24')
  test('unixfd', executable('unixfd-test', 'unixfd_test.cpp',
      dependencies: [gst_test_dep, dependency('gstreamer-allocators-1.0', include_type: 'system')],
      override_options: test_options),
    env: test_env,
    depends: plugin,
    timeout: 300)
endif

subdir('loss')
