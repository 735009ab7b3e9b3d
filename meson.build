project('cammeta', 'cpp',
  version: '0.1.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 1.0.0',
  default_options: ['cpp_std=c++20', 'warning_level=2', 'buildtype=debugoptimized'])

cxx = meson.get_compiler('cpp')
# GST_EVENT_IS_SERIALIZED and its kin mix two enums.
warnings = ['-Wno-missing-field-initializers', '-Wno-deprecated-enum-enum-conversion']
# In a unity build, a local name would shadow the constants of unrelated files.
if get_option('unity') == 'off'
  warnings += '-Wshadow'
endif
add_project_arguments(cxx.get_supported_arguments(warnings), language: 'cpp')

# The product throws nothing, so no exception can cross into GStreamer's C frames.
product_args = ['-fno-exceptions', '-DG_DISABLE_CAST_CHECKS']

gst_version = '>= 1.22'
gst_dep = dependency('gstreamer-1.0', version: gst_version, include_type: 'system')
gst_base_dep = dependency('gstreamer-base-1.0', version: gst_version, include_type: 'system')
gst_app_dep = dependency('gstreamer-app-1.0', version: gst_version, include_type: 'system')
gst_audio_dep = dependency('gstreamer-audio-1.0', version: gst_version, include_type: 'system')
gst_pbutils_dep = dependency('gstreamer-pbutils-1.0', version: gst_version, include_type: 'system')
gst_rtp_dep = dependency('gstreamer-rtp-1.0', version: gst_version, include_type: 'system')
gst_video_dep = dependency('gstreamer-video-1.0', version: gst_version, include_type: 'system')

analytics_dep = dependency('gstreamer-analytics-1.0', version: '>= 1.24',
  required: get_option('analytics'), include_type: 'system')
expat_dep = dependency('expat', required: get_option('onvif'), include_type: 'system')
curl_dep = dependency('libcurl', version: '>= 7.87', include_type: 'system',
  required: get_option('onvif-client').require(expat_dep.found(),
    error_message: 'it needs the onvif feature'))
json_dep = dependency('RapidJSON', required: get_option('json'), include_type: 'system')
pango_dep = dependency('pangocairo', required: get_option('overlay'), include_type: 'system')
pcap_dep = dependency('libpcap', required: get_option('pcap'), include_type: 'system')
rtsp_server_dep = dependency('gstreamer-rtsp-server-1.0', version: gst_version,
  required: get_option('simulator'), include_type: 'system')
httpd_dep = dependency('libmicrohttpd', version: '>= 0.9.71',
  required: get_option('simulator'), include_type: 'system')

config = configuration_data()
config.set_quoted('PACKAGE', meson.project_name())
config.set_quoted('VERSION', meson.project_version())
config.set_quoted('PACKAGE_ORIGIN', get_option('package-origin'))
config.set10('HAVE_ANALYTICS', analytics_dep.found())
config.set10('HAVE_JSON', json_dep.found())
config.set10('HAVE_ONVIF', expat_dep.found())
config.set10('HAVE_ONVIF_CLIENT', curl_dep.found())
config.set10('HAVE_ONVIF_SERVICE', httpd_dep.found() and curl_dep.found())
config.set10('HAVE_OVERLAY', pango_dep.found())
config.set10('HAVE_PCAP', pcap_dep.found())

subdir('lib')
subdir('gst')
subdir('docs/examples')
subdir('tests')

# What the demo needs, without the tests.
alias_target('product', [plugin] + [get_variable('dump_tool', [])] + [get_variable('simulator', [])]
  + [get_variable('listener', [])])
