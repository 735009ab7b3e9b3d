loss_test = executable('loss-test',
  'loss_test.cpp',
  'network.cpp',
  'numbered_picture.cpp',
  'orphan_test.cpp',
  dependencies: gst_test_dep,
  override_options: test_options)
test('live-loss', loss_test, env: test_env, depends: plugin, timeout: 900)
