# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs cammeta-dump."""

import contextlib
import json
import os
import select
import subprocess
import time
from pathlib import Path

BUILD_DIR = Path(os.environ["CAMMETA_BUILD_DIR"])
PROGRAM = BUILD_DIR / "gst/tools/cammeta-dump"
DEADLINE = 60

# The simulated camera's clock at its first frame, and the time between frames.
START_US = 1705316400_000000
FRAME_US = 40_000


def environment(arguments):
    """souphttpsrc leaks inside GLib and libsoup, in stacks that no suppression can single out."""
    if not any(str(argument).startswith("http://") for argument in arguments):
        return None
    return {**os.environ, "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":detect_leaks=0"}


def run(*arguments, status=0, program=PROGRAM, **options):
    """Its output is decoded strictly, so every test also checks that it is UTF-8."""
    options.setdefault("env", environment(arguments))
    result = subprocess.run([program, *arguments], capture_output=True, timeout=DEADLINE, **options)
    result.stdout = result.stdout.decode()
    result.stderr = result.stderr.decode()
    assert result.returncode == status, result.stderr
    return result


def ffmpeg(*arguments):
    subprocess.run(["ffmpeg", "-v", "error", *arguments], check=True, timeout=DEADLINE)


def timed(path):
    """Arguments with which ffmpeg reads a raw stream at 25 frames a second."""
    return ["-fflags", "+genpts", "-r", "25", "-i", path]


def objects(text):
    return [json.loads(line) for line in text.split("\n")[:-1]]


def dump(*arguments, **options):
    return objects(run("--json", *arguments, **options).stdout)


def without_clock_warning(errors):
    """The test cameras' clocks stand in the past, which is wrong only when they are read live."""
    return "".join(line for line in errors.splitlines(True) if "years behind this" not in line)


def values(records, name):
    return [record.get(name) for record in records]


@contextlib.contextmanager
def started(*arguments, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    with subprocess.Popen([PROGRAM, *arguments], bufsize=0, env=environment(arguments),
                          **streams) as process:
        try:
            yield process
        finally:
            process.kill()


def read_until(descriptor, is_enough):
    data = b""
    end = time.monotonic() + DEADLINE
    while not is_enough(data):
        assert select.select([descriptor], [], [], max(0, end - time.monotonic()))[0], data
        more = os.read(descriptor, 4096)
        assert more, data
        data += more
    return data


def read_lines(process, count):
    """At least so many whole lines."""
    return read_until(process.stdout.fileno(),
                      lambda data: data.count(b"\n") >= count and data.endswith(b"\n")).decode()


def interrupt(process, signal):
    """The rest of the output and the errors, after a clean stop."""
    process.send_signal(signal)
    output, errors = process.communicate(timeout=DEADLINE)
    assert process.returncode == 0, errors
    return output.decode(), errors.decode()
