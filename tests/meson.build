# Tests build several times faster without the optimizer and debug information.
test_options = ['optimization=0', 'debug=false']
test_includes = include_directories('..')

# Frames of every kind, for the tests, the fuzzers and the benchmarks.
specimens_dep = declare_dependency(
  include_directories: test_includes,
  dependencies: core_dep,
  link_with: static_library('test-specimens',
    'support/bytes.cpp', 'support/frames.cpp', 'support/specimens.cpp',
    include_directories: test_includes,
    dependencies: core_dep,
    build_by_default: false,
    override_options: test_options))

subdir('fuzz')

tests = get_option('tests')
gtest_dep = dependency('gtest', required: tests, include_type: 'system')
gmock_dep = dependency('gmock', required: tests, include_type: 'system')
gst_check_dep = dependency('gstreamer-check-1.0', required: tests, include_type: 'system')
# Meson would remember a missing header even after its package has come, so only the library is
# looked for.
rapidcheck_dep = cxx.find_library('rapidcheck', required: tests)
pytest = find_program('pytest-3', 'pytest', required: tests)

# No test is left out in silence: either all of them can be built, or none is.
foreach needed : [gtest_dep, gmock_dep, gst_check_dep, rapidcheck_dep, pytest,
                  curl_dep, expat_dep, httpd_dep, json_dep, pango_dep, pcap_dep, rtsp_server_dep]
  tests = tests.require(needed.found(),
    error_message: 'the tests need every feature but analytics')
endforeach
summary('tests', tests.allowed(), bool_yn: true)
if not tests.allowed()
  subdir_done()
endif

test_env = devenv
test_env.set('G_DEBUG', 'fatal-criticals')
test_env.set('RC_PARAMS', 'seed=1 max_success=300')
test_env.set('G_SLICE', 'always-malloc')
test_env.set('CAMMETA_BUILD_DIR', meson.project_build_root())
test_env.set('CAMMETA_SOURCE_DIR', meson.project_source_root())
test_env.set('PYTHONDONTWRITEBYTECODE', '1')

subdir('support')
subdir('lib')
subdir('gst')
subdir('docs')
subdir('stress')
subdir('samples')
subdir('install')
subdir('bench')
