test('onvif-client-logic', executable('onvif-client-test', 'logic_test.cpp',
    dependencies: [lib_test_dep, gtest_main_dep, input_dep],
    override_options: test_options),
  env: test_env)

onvif_driver = executable('onvif-client-driver', 'client_driver.cpp',
  dependencies: input_dep,
  override_options: test_options)
foreach name : ['finding', 'events', 'deadlines']
  test('onvif-' + name, pytest,
    args: files('test_' + name + '.py'),
    env: test_env,
    depends: onvif_driver,
    timeout: 600)
endforeach

test('onvif-source', pytest,
  args: files('test_source.py'),
  env: test_env,
  depends: pytest_depends,
  timeout: 900)
