test('simulator', pytest,
  args: files('test_onvif_service.py', 'test_rtsp_camera.py'),
  env: test_env,
  depends: pytest_depends,
  timeout: 900)
