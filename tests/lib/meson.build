gtest_main_dep = dependency('gtest', main: true, include_type: 'system')

test('lib', executable('lib-test',
    'api_test.cpp',
    'axis_test.cpp',
    'carriers_test.cpp',
    'codecs_test.cpp',
    'foreign_data_test.cpp',
    'hostile_test.cpp',
    'other_makers_test.cpp',
    'round_trip_test.cpp',
    'sony_test.cpp',
    'vivotek_3000_test.cpp',
    'vivotek_test.cpp',
    # GLib is the second opinion on UTF-8.
    dependencies: [lib_test_dep, gtest_main_dep, rapidcheck_dep, libcammeta_dep,
                   dependency('glib-2.0', include_type: 'system')],
    override_options: test_options),
  env: test_env,
  timeout: 300)

test('allocation', executable('allocation-test', 'allocation_test.cpp',
    dependencies: [lib_test_dep, gtest_main_dep],
    override_options: test_options),
  env: test_env)

subdir('capture')
subdir('onvif')
subdir('record')
subdir('rtp')
