test('input', executable('input-test', 'bulk_reader_test.cpp', 'content_test.cpp',
    'parser_bypass_test.cpp', 'policy_test.cpp', 'rtsp_test.cpp', 'settings_test.cpp',
    dependencies: [gst_test_dep, input_dep],
    override_options: test_options),
  env: test_env,
  depends: plugin,
  timeout: 300)

subdir('onvif')
