plugin_sources = files('register.cpp')
plugin_deps = [input_dep, gst_base_dep, gst_audio_dep, gst_pbutils_dep, gst_rtp_dep, gst_video_dep]

subdir('clipsink')
subdir('combiner')
subdir('convert')
subdir('extract')
subdir('framing')
subdir('gate')
subdir('insert')
subdir('overlay')
subdir('parse')
subdir('src')
subdir('testsrc')

# Linked into both the plugin and cammeta-dump.
elements_dep = declare_dependency(
  dependencies: input_dep,
  link_with: static_library('cammeta-elements', plugin_sources,
    dependencies: plugin_deps,
    cpp_args: product_args,
    gnu_symbol_visibility: 'inlineshidden',
    pic: true))
