gate_rig = static_library('gate-rig', 'rig.cpp',
  dependencies: gst_support_dep,
  override_options: test_options)

test('gate',
  executable('gate-test',
    'alarms_test.cpp', 'audio_test.cpp', 'clips_test.cpp', 'external_test.cpp',
    'output_queue_test.cpp', 'pads_test.cpp', 'state_test.cpp', 'stream_test.cpp',
    link_with: gate_rig,
    dependencies: [gst_test_dep, elements_dep],
    override_options: test_options),
  env: test_env, depends: plugin, timeout: 600)
