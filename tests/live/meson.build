loss_test = executable('loss-test',
  'loss_test.cpp',
  'network.cpp',
  'numbered_picture.cpp',
  'orphan_test.cpp',
  dependencies: gst_test_dep,
  override_options: test_options)
test('live-loss', loss_test, env: test_env, depends: plugin, timeout: 900)

subdir('plugin')
foreach name : ['rtsp_camera', 'launch_lines', 'playbin', 'reconnect', 'source', 'outages']
  test('live-' + name.replace('_', '-'), pytest,
    args: pytest_args + files('test_@0@.py'.format(name)),
    suite: name in ['launch_lines', 'playbin'] ? 'many-programs' : [],
    env: test_env,
    depends: [plugin, dump_tool, frame_log_plugin, rtsp_camera],
    timeout: 900)
endforeach
