# SPDX-License-Identifier: LGPL-2.1-or-later
"""The commands in docs/cammeta-dump.md print what the page says they do."""

import os
import re
import signal
import subprocess
from pathlib import Path

from recordings import camera, launch, split
from tool import DEADLINE, PROGRAM, objects, read_lines

PAGE = Path(os.environ["CAMMETA_SOURCE_DIR"], "docs/cammeta-dump.md").read_text()


def make_archive():
    for name, second, frames in ("loading-bay", 0, 350), ("gate", 5, 100), ("gate", 40, 100):
        launch(f"{camera(frames, start=f'2025-03-10T09:00:{second:02}+01:00')}"
               " ! cammetainsert format=axis ! h264parse ! mp4mux ! filesink location=axis.mp4")
        launch(f"filesrc location=axis.mp4 ! qtdemux ! cammetaparse camera-id={name}"
               " ! cammetainsert ! mp4mux ! filesink location=whole.mp4")
        split("whole.mp4", 7)
        for piece in Path("a").iterdir():
            os.renames(piece, f"archive/{name}/0900{second + 7 * int(piece.name):02}.mp4")
    launch(f"{camera(100, start='2025-03-10T09:00:20+01:00')} ! cammetainsert format=axis"
           " ! h264parse ! mp4mux ! filesink location=bay.mp4")


def shell_environment(**more):
    return {**os.environ, "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}", "TZ": "Europe/Paris",
            **more}


def transcript(block):
    text = ""
    for command in re.findall(r"^\$ (.*)", block, re.MULTILINE):
        result = subprocess.run(["bash", "-o", "pipefail", "-c", command], env=shell_environment(),
                                stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=True,
                                encoding="utf-8-sig", timeout=DEADLINE)
        text += f"$ {command}\n{result.stdout}"
    return text


def test_transcripts():
    make_archive()
    blocks = re.findall(r"```console\n(.*?)```", PAGE, re.DOTALL)
    assert len(blocks) > 3
    for block in blocks:
        assert transcript(block) == block


def test_watching_a_camera(rtsp_camera):
    [command] = re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL)
    with subprocess.Popen(["bash", "-c", "exec " + command], stdout=subprocess.PIPE,
                          env=shell_environment(CAMERA=rtsp_camera.url("axis/h264"))) as process:
        try:
            assert "changed" in objects(read_lines(process, 2))[1]
        finally:
            process.send_signal(signal.SIGINT)
        process.communicate(timeout=DEADLINE)
        assert process.returncode == 0
