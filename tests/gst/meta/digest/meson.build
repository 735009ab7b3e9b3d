test('digest', executable('digest-test', 'digest_test.cpp',
    dependencies: gst_test_dep,
    override_options: test_options),
  env: test_env,
  depends: plugin,
  timeout: 300)
