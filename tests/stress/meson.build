# The plugin is many times slower without the optimizer, and slower again with a sanitizer, which
# needs no long run to see a leak.
soak_frames = get_option('optimization') in ['plain', '0'] ? 500000 : 10000000
if get_option('b_sanitize') != 'none'
  soak_frames = 100000
endif
test('soak', executable('soak-test', 'soak_test.cpp',
    cpp_args: '-DSOAK_FRAMES=@0@'.format(soak_frames),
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
