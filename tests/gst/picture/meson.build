picture_test = executable('picture-test',
  'convert_test.cpp',
  'frames.cpp',
  'overlay_drawing_test.cpp',
  'overlay_stream_test.cpp',
  'testsrc_test.cpp',
  dependencies: [gst_test_dep, analytics_dep],
  override_options: test_options)
test('picture', picture_test, env: test_env, depends: plugin, timeout: 600)
