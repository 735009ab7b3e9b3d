foreach part : ['events', 'folders', 'ranges', 'exports', 'manual']
  test('archive-' + part, pytest,
    args: pytest_args + [meson.current_source_dir() / 'test_@0@.py'.format(part)],
    suite: part == 'folders' ? [] : 'many-programs',
    env: test_env,
    depends: [plugin, dump_tool, rtsp_camera],
    timeout: 600)
endforeach
