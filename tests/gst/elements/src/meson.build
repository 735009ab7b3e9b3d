foreach name : ['playbin', 'reconnect', 'source', 'outages']
  test('src-' + name, pytest,
    args: files('test_@0@.py'.format(name)),
    suite: name == 'playbin' ? 'many-programs' : [],
    env: test_env,
    depends: pytest_depends,
    timeout: 900)
endforeach
