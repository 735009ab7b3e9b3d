test('examples', pytest,
  args: pytest_args + [meson.current_source_dir()],
  env: test_env,
  depends: [plugin, listener],
  timeout: 600)
