dump_sources = source_shared
dump_deps = [meta_dep, gst_base_dep, gst_pbutils_dep, dependency('threads'), source_shared_deps]
subdir('dump')

install_folders = configuration_data()
install_folders.set_quoted('CAMMETA_BIN_DIR', get_option('prefix') / get_option('bindir'))
install_folders.set_quoted('CAMMETA_PLUGIN_DIR', get_option('prefix') / plugin_install_dir)
configure_file(output: 'install_folders.h', configuration: install_folders)

dump_tool = executable('cammeta-dump', dump_sources,
  dependencies: dump_deps,
  cpp_args: product_args,
  install: true)

subdir('simulator')
