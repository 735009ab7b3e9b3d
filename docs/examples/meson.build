subdir('listener')
