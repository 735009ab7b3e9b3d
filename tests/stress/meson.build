# The plugin is many times slower without the optimizer, or with a sanitizer.
is_fast = get_option('optimization') not in ['plain', '0'] and get_option('b_sanitize') == 'none'
test('soak', executable('soak-test', 'soak_test.cpp',
    cpp_args: '-DSOAK_FRAMES=@0@'.format(is_fast ? 10000000 : 500000),
    dependencies: gst_test_dep,
    override_options: test_options),
  env: test_env,
  depends: plugin,
  priority: 1,
  timeout: 900)

threads_test = executable('threads-test',
  'meddling.cpp', 'source_threads_test.cpp', 'threads_test.cpp',
  dependencies: [gst_test_dep, dependency('gio-2.0', include_type: 'system')],
  override_options: test_options)
foreach name, filter : {'threads': '-*Source*', 'source-threads': '*Source*'}
  test(name, threads_test,
    args: '--gtest_filter=' + filter,
    env: test_env,
    depends: [plugin, simulator],
    timeout: 900)
endforeach
