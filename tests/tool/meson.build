foreach part : ['files', 'streams', 'output', 'captures', 'onvif_captures', 'cameras']
  test('tool-' + part, pytest,
    args: pytest_args + [meson.current_source_dir() / 'test_@0@.py'.format(part)],
    suite: part in ['streams', 'output', 'captures'] ? 'many-programs' : [],
    env: test_env,
    depends: [plugin, dump_tool, rtsp_camera],
    timeout: 600)
endforeach

test('tool-content', executable('content-test', 'content_test.cpp', source_shared,
    dependencies: [gst_test_dep, gst_base_dep, gst_pbutils_dep, source_shared_deps],
    override_options: test_options),
  env: test_env,
  depends: plugin,
  timeout: 300)
