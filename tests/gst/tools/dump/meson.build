foreach part : ['files', 'streams', 'output', 'captures', 'onvif_captures', 'cameras']
  test('dump-' + part.replace('_', '-'), pytest,
    args: [meson.current_source_dir() / 'test_@0@.py'.format(part)],
    suite: part in ['streams', 'output', 'captures'] ? 'many-programs' : [],
    env: test_env,
    depends: pytest_depends,
    timeout: 600)
endforeach

subdir('archive')
