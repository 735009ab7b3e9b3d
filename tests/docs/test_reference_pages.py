# SPDX-License-Identifier: LGPL-2.1-or-later
"""Every shell command of the README and of the pages that have no test of their own."""

import os
import re
import shutil
import subprocess

import pytest
from recipe import DEADLINE, DOCS, Command
from rtsp_camera import RtspCamera


def text_of(page):
    """test_launch_lines.py runs the chains that are built by hand."""
    return page.read_text().partition("\n## Chains built by hand")[0]


PAGES = [DOCS.parent / "README.md", DOCS / "elements.md", DOCS / "framing.md"]
COMMANDS = {
    f"{page.name}-{number}": command
    for page in PAGES
    for number, command in enumerate(
        command for block in re.findall(r"```sh\n(.*?)```", text_of(page), re.DOTALL)
        for command in block.split("\n\n"))
}
# The files that the commands read, and how each is made from the simulated camera.
INPUTS = {
    "axis.mkv": "x264enc tune=zerolatency ! cammetainsert format=axis ! matroskamux",
    "sony.m4v": "avenc_mpeg4 ! cammetainsert format=sony",
    "clip.h263": "avenc_h263 ! cammetainsert format=vivotek",
    "clip.bin": "avenc_mpeg4 ! cammetainsert format=vivotek ! application/x-vivotek",
}


@pytest.fixture(name="inputs", scope="module")
def make_inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    for name, elements in INPUTS.items():
        subprocess.run(f"gst-launch-1.0 -q cammetatestsrc num-buffers=50 ! video/x-raw,width=176,"
                       f"height=144,format=I420 ! {elements} ! filesink location={name}".split(),
                       cwd=folder, check=True, timeout=DEADLINE)
    (folder / "archive").mkdir()
    shutil.copy(folder / "axis.mkv", folder / "archive")
    return folder


def records_in(file):
    return subprocess.run(["cammeta-dump", "--json", file], capture_output=True,
                          timeout=DEADLINE).stdout.splitlines()


@pytest.fixture(name="camera", scope="module")
def camera_with_the_right_time():
    with RtspCamera("--start-time=now") as camera:
        yield camera


@pytest.mark.parametrize("name", COMMANDS)
def test_command(name, inputs, tmp_path, camera):
    shutil.copytree(inputs, tmp_path, dirs_exist_ok=True)
    script = COMMANDS[name].replace("/path/to", str(tmp_path))
    script = script.replace("autovideosink", "filesink location=screen")
    script = re.sub(r"(playbin \S+)", r"\1 video-sink=fakesink", script)
    before = {file: file.stat().st_mtime_ns for file in tmp_path.rglob("*.*")}

    def written():
        return [file for file in tmp_path.rglob("*") if file.is_file() and file.name != "log"
                and before.get(file) != file.stat().st_mtime_ns and file.stat().st_size > 5000]

    with Command(script, tmp_path, CAMERA=camera.url("vivotek/h264")) as command:
        if 'cammeta-dump "$CAMERA"' in script:
            command.wait_for(lambda: "Loading bay" in command.log.read_text())
            return
        elif "$CAMERA" in script:
            command.stop_when(written)
        else:
            command.finish()
        output = command.log.read_text()
    assert "WARNING" not in output
    if "cammeta-dump" in script:
        assert "motion" in output
    elif " -m " in script:
        assert "cammeta, vendor=" in output
    elif "cammetainsert" in script or "cammetaclipsink" in script:
        assert records_in(written()[0])
    else:
        assert written()


def test_the_listener_of_the_readme(inputs, tmp_path):
    readme = PAGES[0].read_text()
    (tmp_path / "listen.py").write_text(re.search(r"```python\n(.*?)```", readme, re.DOTALL)[1])
    python = os.environ.get("CAMMETA_PYTHON", "/usr/bin/python3")
    script = COMMANDS["README.md-0"].replace("gst-launch-1.0 -m", f"{python} listen.py")
    with Command(script, tmp_path) as without_file:
        assert without_file.process.wait(DEADLINE) == 1
    shutil.copy(inputs / "axis.mkv", tmp_path)
    with Command(script, tmp_path) as listener:
        listener.finish()
    assert listener.lines()[0] == "2024-01-15T11:00:01.000Z motion begin"


def test_the_simulator_has_the_address_that_the_readme_gives(tmp_path):
    path = re.search(r"rtsp://127.0.0.1:8554(\S+?)`", PAGES[0].read_text())[1]
    with Command("cammeta-simulator --port=0 --width=320", tmp_path) as simulator:
        simulator.stop_when(lambda: any(line.endswith(path) for line in simulator.lines("rtsp")))
