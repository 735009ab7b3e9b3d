subdir('meta')
subdir('input')
subdir('elements')
subdir('tools')
