# SPDX-License-Identifier: LGPL-2.1-or-later
"""Every shell command of the README and of the pages that have no test of their own."""

import re
import shutil
import subprocess

import pytest
from recipe import DEADLINE, DOCS, Command

PAGES = [DOCS.parent / "README.md", DOCS / "elements.md", DOCS / "framing.md", DOCS / "gate.md"]
COMMANDS = {
    f"{page.name}-{number}": command
    for page in PAGES
    for number, command in enumerate(
        command for block in re.findall(r"```sh\n(.*?)```", page.read_text(), re.DOTALL)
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


@pytest.mark.parametrize("name", COMMANDS)
def test_command(name, inputs, tmp_path, rtsp_camera):
    shutil.copytree(inputs, tmp_path, dirs_exist_ok=True)
    script = COMMANDS[name].replace("/path/to", str(tmp_path))
    script = script.replace("autovideosink", "filesink location=screen")
    script = re.sub(r"(playbin \S+)", r"\1 video-sink=fakesink", script)
    before = {file: file.stat().st_mtime_ns for file in tmp_path.rglob("*.*")}

    def written():
        return [file for file in tmp_path.rglob("*") if file.is_file() and file.name != "log"
                and before.get(file) != file.stat().st_mtime_ns and file.stat().st_size > 5000]

    with Command(script, tmp_path, CAMERA=rtsp_camera.url("vivotek/h264")) as command:
        if "$CAMERA" in script:
            command.stop_when(written)
        else:
            command.finish()
        output = command.log.read_text()
    assert "WARNING" not in output
    if "cammeta-dump" in script:
        assert "motion" in output
    elif " -m " in script:
        assert "cammeta, vendor=" in output
    elif "cammetainsert" in script:
        assert records_in(written()[0])
    else:
        assert written()
