# SPDX-License-Identifier: LGPL-2.1-or-later
"""Gives every test the modules in support/, and keeps its HTTP on loopback."""

import os
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parent / "support"))
pytest_plugins = ["rtsp_camera"]
pytest.register_assert_rewrite("frames", "observed", "player", "tool")

for name in ["http_proxy", "HTTP_PROXY", "all_proxy", "ALL_PROXY"]:
    os.environ.pop(name, None)
