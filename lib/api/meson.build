exports = meson.current_source_dir() / 'libcammeta.map'
libcammeta = shared_library('cammeta', 'c_interface.cpp', 'datum.cpp', 'reader.cpp',
  dependencies: core_dep,
  cpp_args: product_args,
  gnu_symbol_visibility: 'inlineshidden',
  link_args: cxx.get_supported_link_arguments('-Wl,--version-script=' + exports),
  link_depends: exports,
  version: meson.project_version(),
  soversion: '0',
  install: true)
libcammeta_dep = declare_dependency(link_with: libcammeta, include_directories: '../include')
meson.override_dependency('cammeta', libcammeta_dep)

install_headers('../include/cammeta/cammeta.h', '../include/cammeta/cammeta-c.h',
  subdir: 'cammeta')
import('pkgconfig').generate(libcammeta,
  name: 'cammeta',
  description: 'Reads the metadata that IP cameras put in their video (C and C++20)')
