subdir('digest')
