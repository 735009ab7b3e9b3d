# SPDX-License-Identifier: LGPL-2.1-or-later
import pytest


@pytest.fixture(autouse=True)
def in_utc_and_own_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("TZ", "UTC")
    monkeypatch.chdir(tmp_path)
