lib_sources = files(
  'bits/text.cpp',
  'record/calendar.cpp',
  'record/change_tracker.cpp',
  'record/merge.cpp',
  'record/record.cpp',
  'vendors.cpp',
)
lib_includes = include_directories('.', 'include')

# The plugin, the tool and the tests link the inside of the library, which is not installed.
core_lib = static_library('cammeta-core', lib_sources,
  include_directories: lib_includes,
  cpp_args: product_args,
  gnu_symbol_visibility: 'inlineshidden',
  pic: true)
core_dep = declare_dependency(link_with: core_lib, include_directories: lib_includes)
