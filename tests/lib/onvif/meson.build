test('onvif-track',
  executable('onvif-track-test', 'events_test.cpp', 'meanings_test.cpp', 'objects_test.cpp',
    'stream_test.cpp',
    dependencies: [onvif_track_dep, lib_test_dep, gtest_main_dep],
    override_options: test_options),
  env: test_env, timeout: 300)
