gst_includes = include_directories('.')

# The record as GStreamer sees it, shared by the plugin, the tool and the tests.
meta_sources = files(
  'meta/earlier_records.cpp',
  'meta/geometry/object_geometry.cpp',
  'meta/geometry/window_geometry.cpp',
  'meta/local_clock.cpp',
  'meta/message.cpp',
  'meta/meta.cpp',
  'meta/picture_clock.cpp',
  'meta/publisher.cpp',
  'meta/second_counter.cpp',
  'meta/settings.cpp',
  'meta/structure_reader.cpp',
  'meta/structure_writer.cpp',
  'meta/text_decoder.cpp',
  'support/element.cpp',
  'support/pads.cpp',
  'support/properties.cpp',
  'support/stock_elements.cpp',
  'support/stream_format.cpp',
  'support/zone.cpp',
)
if json_dep.found()
  meta_sources += files('meta/json.cpp')
endif
meta_lib = static_library('cammeta-meta', meta_sources,
  dependencies: [core_dep, gst_dep, json_dep],
  cpp_args: product_args,
  gnu_symbol_visibility: 'inlineshidden',
  pic: true)
meta_dep = declare_dependency(link_with: meta_lib, include_directories: gst_includes,
  dependencies: [core_dep, gst_dep])

plugin_sources = files('plugin.cpp')
plugin_deps = [meta_dep, gst_base_dep, gst_audio_dep, gst_pbutils_dep, gst_rtp_dep, gst_video_dep]

subdir('input')
subdir('elements')

configure_file(output: 'config.h', configuration: config)

plugin_install_dir = get_option('libdir') / 'gstreamer-1.0'
exports = meson.current_source_dir() / 'plugin.map'
plugin = shared_module('gstcammeta', plugin_sources,
  dependencies: plugin_deps,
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
