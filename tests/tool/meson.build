foreach part : ['files', 'output', 'captures', 'cameras']
  test('tool-' + part, pytest,
    args: pytest_args + [meson.current_source_dir() / 'test_@0@.py'.format(part)],
    env: test_env,
    depends: [plugin, dump_tool, rtsp_camera],
    timeout: 600)
endforeach
