# SPDX-License-Identifier: LGPL-2.1-or-later
"""Reads the pages on recording, and the files that their commands write."""

import json
import re
import subprocess

from recipe import DEADLINE, DOCS


def blocks_of(page):
    """The code block under each heading that has one."""
    sections = (DOCS / page).read_text().split("\n## ")
    return {section.split("\n")[0]: re.search(r"```\w+\n(.*?)```", section, re.DOTALL)[1]
            for section in sections if "```" in section}


def output_of(*command):
    done = subprocess.run(command, capture_output=True, text=True, timeout=DEADLINE)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def json_lines(*command):
    lines = subprocess.run(command, capture_output=True, timeout=DEADLINE, check=True).stdout
    return [json.loads(line) for line in lines.splitlines()]


def records_of(file):
    return json_lines("cammeta-dump", "--json", file)


def lengths_of(file):
    """The seconds of each kind of track, which only a finished file states."""
    streams = output_of(*"ffprobe -v error -of json -show_streams".split(), file)
    return {stream["codec_type"]: float(stream["duration"])
            for stream in json.loads(streams)["streams"]}


def has_motion(folder, pattern="yard/*.mp4"):
    """Whether an open file has come as far as the first motion."""
    def has_it(file):
        found = subprocess.run(["cammeta-dump", "--json", file], capture_output=True).stdout
        return b'"motion":true' in found

    return any(file.stat().st_size > 10000 and has_it(file) for file in folder.glob(pattern))
