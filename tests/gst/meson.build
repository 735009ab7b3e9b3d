subdir('input')
subdir('elements')
subdir('tools')
