framing_test = executable('framing-test',
  'demux_rig.cpp',
  'demux_test.cpp',
  'demux_timing_test.cpp',
  'depacketizer_test.cpp',
  'h263parse_test.cpp',
  'm4vparse_test.cpp',
  'playback_test.cpp',
  'streams.cpp',
  'typefind_test.cpp',
  dependencies: [gst_test_dep, gst_base_dep, dependency('gio-2.0', include_type: 'system')],
  override_options: test_options)
test('framing', framing_test, env: test_env, depends: plugin, timeout: 600)
