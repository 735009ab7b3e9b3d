test('testsrc',
  executable('testsrc-test', 'testsrc_test.cpp',
    link_with: frames_rig,
    dependencies: gst_test_dep,
    override_options: test_options),
  env: test_env, depends: plugin, timeout: 600)
