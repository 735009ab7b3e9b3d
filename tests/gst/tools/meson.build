subdir('dump')
subdir('simulator')
