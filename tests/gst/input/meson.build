test('input-content', executable('content-test', 'content_test.cpp', source_shared,
    dependencies: [gst_test_dep, gst_base_dep, gst_pbutils_dep, source_shared_deps],
    override_options: test_options),
  env: test_env,
  depends: plugin,
  timeout: 300)
