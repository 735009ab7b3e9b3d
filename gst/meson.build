gst_includes = include_directories('.')

configure_file(output: 'config.h', configuration: config)

# The record as GStreamer sees it.
meta_sources = []
subdir('support')
subdir('meta')
meta_lib = static_library('cammeta-meta', meta_sources,
  dependencies: [core_dep, gst_dep, json_dep],
  cpp_args: product_args,
  gnu_symbol_visibility: 'inlineshidden',
  pic: true)
meta_dep = declare_dependency(link_with: meta_lib, include_directories: gst_includes,
  dependencies: [core_dep, gst_dep])

subdir('input')
subdir('elements')

plugin_install_dir = get_option('libdir') / 'gstreamer-1.0'
exports = meson.current_source_dir() / 'plugin.map'
plugin = shared_module('gstcammeta', 'plugin.cpp',
  dependencies: elements_dep,
  cpp_args: product_args,
  gnu_symbol_visibility: 'inlineshidden',
  link_args: cxx.get_supported_link_arguments('-Wl,--version-script=' + exports),
  link_depends: exports,
  install: true,
  install_dir: plugin_install_dir)

# One environment for `meson devenv` and the tests.
devenv = environment()
devenv.prepend('GST_PLUGIN_PATH', meson.current_build_dir())
devenv.prepend('PATH', meson.current_build_dir() / 'tools',
  meson.current_build_dir() / 'tools/simulator')
devenv.set('GST_REGISTRY', meson.project_build_root() / 'registry.bin')
meson.add_devenv(devenv)

subdir('tools')
