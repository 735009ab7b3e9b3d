test('record', executable('record-test', 'frame_time_test.cpp', 'native_test.cpp',
    'record_test.cpp', 'state_test.cpp',
    cpp_args: '-DGOLDEN_DIR="@0@"'.format(meson.current_source_dir() / 'golden'),
    # GLib is the second opinion on UTF-8.
    dependencies: [lib_test_dep, gtest_main_dep, rapidcheck_dep,
                   dependency('glib-2.0', include_type: 'system')],
    override_options: test_options),
  env: test_env,
  timeout: 300)
