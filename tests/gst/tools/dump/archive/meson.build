foreach part : ['events', 'folders', 'ranges', 'exports', 'digests', 'handover', 'manual']
  test('archive-' + part, pytest,
    args: [meson.current_source_dir() / 'test_@0@.py'.format(part)],
    suite: part == 'folders' ? [] : 'many-programs',
    env: test_env,
    depends: pytest_depends,
    timeout: 600)
endforeach
