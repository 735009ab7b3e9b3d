# The programs in docs/library.md. run.sh also builds them against each kind of installation.
add_languages('c', native: false)
extract_sample = find_program('extract_sample.py')
library_samples = []
foreach language, suffix : {'c': 'c', 'cpp': 'cpp', 'python': 'py'}
  source = custom_target(input: '../../docs/library.md', output: 'sample.' + suffix,
    command: [extract_sample, '@INPUT@', language], capture: true)
  if language == 'python'
    library_samples += source
  else
    library_samples += executable('sample-' + language, source, dependencies: libcammeta_dep,
      override_options: test_options + ['c_std=c99'])
  endif
endforeach

test('library', pytest,
  args: files('test_library.py'),
  env: test_env,
  depends: library_samples + [plugin, libcammeta],
  timeout: 300)
