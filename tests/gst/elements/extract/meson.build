test('extract',
  executable('extract-test', 'extract_test.cpp',
    dependencies: gst_test_dep,
    override_options: test_options),
  env: test_env, depends: plugin, timeout: 300)

extract_feed = executable('extract-feed', 'feed.cpp',
  dependencies: gst_support_dep,
  override_options: test_options)
test('extract-formats', pytest,
  args: [meson.current_source_dir()],
  env: test_env, depends: [plugin, extract_feed], timeout: 300)
