foreach name : ['examples', 'launch_lines', 'links', 'recipes', 'recording', 'reference_pages',
                'site']
  test('docs-' + name.replace('_', '-'), pytest,
    args: files('test_@0@.py'.format(name)),
    suite: 'manual',
    env: test_env,
    depends: pytest_depends + listener,
    priority: 1,
    timeout: 900)
endforeach
