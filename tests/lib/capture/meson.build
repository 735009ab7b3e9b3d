test('capture', executable('capture-test', 'capture_test.cpp',
    dependencies: [lib_test_dep, gtest_main_dep],
    override_options: test_options),
  env: test_env)
