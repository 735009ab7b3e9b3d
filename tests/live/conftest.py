import os
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))
sys.path.append(str(Path(__file__).parents[1] / "tool"))
pytest_plugins = ["rtsp_camera"]
pytest.register_assert_rewrite("frames", "observed", "player")


@pytest.fixture(scope="session", autouse=True)
def environment():
    """Lets GStreamer find the frame log, and keeps HTTP on loopback."""
    folder = Path(os.environ["CAMMETA_BUILD_DIR"]) / "tests/live/plugin"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GST_PLUGIN_PATH", str(folder), prepend=os.pathsep)
        patch.setenv("GST_REGISTRY", str(folder / "registry.bin"))
        for name in ["http_proxy", "HTTP_PROXY", "all_proxy", "ALL_PROXY"]:
            patch.delenv(name, raising=False)
        yield
