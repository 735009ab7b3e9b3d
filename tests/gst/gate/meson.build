test('gate',
  executable('gate-test',
    'alarms_test.cpp', 'audio_test.cpp', 'clips_test.cpp', 'rig.cpp', 'stream_test.cpp',
    dependencies: gst_test_dep,
    override_options: test_options),
  env: test_env, depends: plugin, timeout: 600)
