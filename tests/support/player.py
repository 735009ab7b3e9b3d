# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs a program whose sinks are the frame log of plugin/."""

import json
import os
import shlex
import signal
import subprocess
import tempfile
import time
from pathlib import Path

from manual import PROGRAMS

DEADLINE = 90
# The Python that has the bindings of the GStreamer under test.
PYTHON = os.environ.get("CAMMETA_PYTHON", "/usr/bin/python3")


class Player:
    """`command` is for the shell, and `variables` are added to its environment."""

    def __init__(self, command, **variables):
        self.folder = tempfile.TemporaryDirectory()
        self.log = Path(self.folder.name) / "frames.json"
        self.log.touch()
        self.printed = Path(self.folder.name) / "output.txt"
        with self.printed.open("w") as output:
            self.process = subprocess.Popen(
                ["sh", "-c", "exec env " + command], stdin=subprocess.PIPE, stdout=output,
                stderr=output,
                env={**os.environ, **variables, "FRAME_LOG": str(self.log), "LC_ALL": "C"})

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.send_signal(signal.SIGKILL)
        self.process.wait()
        self.process.stdin.close()
        self.folder.cleanup()

    def output(self):
        return self.printed.read_text(errors="replace")

    def buffers(self):
        # The last line may be half written.
        return [json.loads(line) for line in self.log.read_text().split("\n")[:-1]]

    def pictures(self):
        return [buffer for buffer in self.buffers() if "van_line" in buffer]

    def has_sound(self):
        return any("van_line" not in buffer for buffer in self.buffers())

    def wait_for(self, condition):
        deadline = time.monotonic() + DEADLINE
        while True:
            is_running = self.process.poll() is None
            if condition():
                return
            assert is_running and time.monotonic() < deadline, self.output()[-3000:]
            time.sleep(0.1)

    def wait_for_end(self):
        assert self.process.wait(DEADLINE) == 0, self.output()[-3000:]


def python_command(name, arguments):
    """For a program in the manual."""
    return f"{PYTHON} -c {shlex.quote(PROGRAMS[name])} {arguments}"
