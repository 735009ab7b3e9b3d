foreach name : ['soak', 'threads']
  test(name, executable(name + '-test', name + '_test.cpp',
      dependencies: gst_test_dep,
      override_options: test_options),
    env: test_env,
    depends: plugin,
    timeout: 900)
endforeach
