test('recipes', pytest,
  args: pytest_args + [meson.current_source_dir()],
  env: test_env, depends: [plugin, dump_tool, rtsp_camera], timeout: 900)
