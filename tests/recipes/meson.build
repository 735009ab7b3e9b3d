test('recipes', pytest,
  args: pytest_args + [meson.current_source_dir()],
  env: test_env, depends: [plugin, rtsp_camera], timeout: 900)
