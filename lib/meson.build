lib_sources = []
lib_deps = []
subdir('bits')
subdir('record')
subdir('codecs')
subdir('carriers')
subdir('frame')
subdir('vendors')
subdir('state')
subdir('rtp')
subdir('capture')
lib_includes = include_directories('.', 'include')

# The plugin, the tool and the tests link the inside of the library, which is not installed.
core_lib = static_library('cammeta-core', lib_sources,
  include_directories: lib_includes,
  dependencies: lib_deps,
  cpp_args: product_args,
  gnu_symbol_visibility: 'inlineshidden',
  pic: true)
core_dep = declare_dependency(link_with: core_lib, include_directories: lib_includes,
  dependencies: lib_deps)

subdir('api')
