import sys
from pathlib import Path

import pytest

sys.path[:0] = [str(Path(__file__).parents[1] / folder) for folder in ("tool", "support")]
pytest.register_assert_rewrite("tool")
pytest_plugins = ["rtsp_camera"]


@pytest.fixture(autouse=True)
def in_utc_and_own_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("TZ", "UTC")
    monkeypatch.chdir(tmp_path)
