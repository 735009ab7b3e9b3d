foreach name : ['playbin', 'reconnect', 'source', 'outages', 'quirks', 'sessions']
  test('src-' + name, pytest,
    args: files('test_@0@.py'.format(name)),
    suite: name in ['playbin', 'quirks'] ? 'many-programs' : [],
    # Its many cameras keep their pace only if they have the machine to themselves.
    is_parallel: name != 'quirks',
    env: test_env,
    depends: pytest_depends,
    timeout: 900)
endforeach
