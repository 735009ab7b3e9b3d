# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs the programs in docs/library.md on frames that are written out here."""

import json
import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest

BUILD = Path(os.environ["CAMMETA_BUILD_DIR"])
SAMPLES = BUILD / "tests/install"
PAGE = Path(os.environ["CAMMETA_SOURCE_DIR"], "docs/library.md")
PYTHON = [os.environ.get("CAMMETA_PYTHON", "/usr/bin/python3"), SAMPLES / "sample.py"]

TIME_BLOCK = bytes.fromhex("0a01 5e5a5241 19 5e5a5241 19 01")
BLOCKS = [TIME_BLOCK, b"\x0a\x03M0:0;M2:1;ML2:087;", b"\x0a\x02\xfe\x07"]


def jpeg(blocks):
    comments = b"".join(b"\xff\xfe" + (len(each) + 2).to_bytes(2, "big") + each for each in blocks)
    return b"\xff\xd8" + comments + b"\xff\xda"


def h264(length_size):
    payload = b"\xaa" * 16 + b"".join(len(each).to_bytes(2, "big") + each for each in BLOCKS)
    units = [bytes([6, 5, len(payload)]) + payload + b"\x80", b"\x65\x88\x84"]
    return b"".join(
        (len(unit).to_bytes(length_size, "big") if length_size else b"\0\0\1") + unit
        for unit in units)


FRAMES = {"jpeg": (jpeg(BLOCKS), []), "byte-stream": (h264(0), ["0"]), "mp4": (h264(4), ["4"])}


def run(program, path, arguments=()):
    search_path = [str(BUILD / "lib/api"), *filter(None, [os.environ.get("LD_LIBRARY_PATH")])]
    return subprocess.run([*program, path, *arguments], capture_output=True, text=True, timeout=120,
                          env={**os.environ, "LD_LIBRARY_PATH": ":".join(search_path)})


def file_of(tmp_path, frame):
    (tmp_path / "frame").write_bytes(frame)
    return tmp_path / "frame"


@pytest.fixture(params=["sample-c", "sample-cpp"])
def compiled(request):
    return [SAMPLES / request.param]


@pytest.mark.parametrize("kind", FRAMES)
def test_compiled_samples_print_time_and_motion(compiled, kind, tmp_path):
    frame, arguments = FRAMES[kind]
    result = run(compiled, file_of(tmp_path, frame), arguments)
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout == "axis 2020-02-29T12:00:01.250Z\nmotion in window 2\n"


def test_compiled_samples_name_damage(compiled, tmp_path):
    result = run(compiled, file_of(tmp_path, jpeg([TIME_BLOCK[:6]])))
    assert (result.returncode, result.stdout) == (1, "")
    assert "axis metadata: time block" in result.stderr


@pytest.mark.parametrize("kind", FRAMES)
def test_ctypes_gives_the_whole_record(kind, tmp_path):
    frame, arguments = FRAMES[kind]
    record = json.loads(run(PYTHON, file_of(tmp_path, frame), arguments).stdout)
    assert record["unix-us"] == 1582977601250000
    assert record["motion"] is True
    assert record["windows"] == [{"id": 0, "alert": False}, {"id": 2, "alert": True, "level": 87}]
    assert record["unknown"] == [{"id": 0x0A02, "data": "fe07"}]


def test_ctypes_gives_null_for_a_frame_with_no_record(tmp_path):
    assert run(PYTHON, file_of(tmp_path, jpeg([]))).stdout == "null\n"


def test_the_pages_own_snapshot_is_read(tmp_path):
    [line] = re.findall(r"^gst-launch-1.0 .*$", PAGE.read_text(), re.M)
    subprocess.run(shlex.split(line), cwd=tmp_path, check=True, capture_output=True, timeout=120)
    assert run([SAMPLES / "sample-c"], tmp_path / "frame.jpg").stdout.startswith("axis 20")
