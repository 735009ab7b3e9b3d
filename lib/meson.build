lib_sources = files(
  'axis/reader.cpp',
  'axis/trigger_reader.cpp',
  'axis/trigger_writer.cpp',
  'axis/writer.cpp',
  'bits/text.cpp',
  'canon/reader.cpp',
  'carriers/carriers.cpp',
  'carriers/jpeg.cpp',
  'carriers/mpeg4.cpp',
  'carriers/nal.cpp',
  'carriers/rtp.cpp',
  'carriers/start_code.cpp',
  'frame/frame_reader.cpp',
  'frame/frame_writer.cpp',
  'misb/reader.cpp',
  'mobotix/reader.cpp',
  'native/reader.cpp',
  'native/writer.cpp',
  'onvif/reader.cpp',
  'panasonic/reader.cpp',
  'record/calendar.cpp',
  'record/change_tracker.cpp',
  'record/merge.cpp',
  'record/record.cpp',
  'sony/models.cpp',
  'sony/reader.cpp',
  'sony/writer.cpp',
  'vendors.cpp',
  'vivotek/application_data.cpp',
  'vivotek/audio_user_data.cpp',
  'vivotek/extension.cpp',
  'vivotek/picture_header.cpp',
  'vivotek/tlv.cpp',
  'vivotek/video_user_data_reader.cpp',
  'vivotek/video_user_data_writer.cpp',
  'vivotek/vivotek.cpp',
)
subdir('vivotek/series6000')
lib_includes = include_directories('.', 'include')

# The plugin, the tool and the tests link the inside of the library, which is not installed.
core_lib = static_library('cammeta-core', lib_sources,
  include_directories: lib_includes,
  cpp_args: product_args,
  gnu_symbol_visibility: 'inlineshidden',
  pic: true)
core_dep = declare_dependency(link_with: core_lib, include_directories: lib_includes)

exports = meson.current_source_dir() / 'api/libcammeta.map'
libcammeta = shared_library('cammeta', 'api/datum.cpp', 'api/reader.cpp',
  dependencies: core_dep,
  cpp_args: product_args,
  gnu_symbol_visibility: 'inlineshidden',
  link_args: cxx.get_supported_link_arguments('-Wl,--version-script=' + exports),
  link_depends: exports,
  version: meson.project_version(),
  soversion: '0',
  install: true)
libcammeta_dep = declare_dependency(link_with: libcammeta, include_directories: 'include')
meson.override_dependency('cammeta', libcammeta_dep)

install_headers('include/cammeta/cammeta.h', subdir: 'cammeta')
import('pkgconfig').generate(libcammeta,
  name: 'cammeta',
  description: 'Reads the metadata that IP cameras put in their video (needs C++20)')
