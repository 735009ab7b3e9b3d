listener = executable('cammeta-listener', 'listener.cpp', dependencies: [gst_dep, gst_app_dep])
