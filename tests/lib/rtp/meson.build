test('rtp', executable('rtp-test', 'fragment_joiner_test.cpp', 'frame_assembler_test.cpp', 'interleaved_test.cpp',
    'packet_order_test.cpp', 'predicted_picture_test.cpp', 'track_clock_test.cpp', 'track_test.cpp',
    dependencies: [lib_test_dep, gtest_main_dep],
    override_options: test_options),
  env: test_env)
