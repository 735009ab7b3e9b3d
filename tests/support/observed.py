# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs a pipeline under observer.py."""

import contextlib
import json
import shlex
from pathlib import Path

from player import PYTHON, Player

OBSERVER = Path(__file__).with_name("observer.py")


class Observed(Player):
    """Sinks whose names end in _sink are watched, and the element named camera gives `stats`."""

    def __init__(self, pipeline, **variables):
        super().__init__(f"{PYTHON} {OBSERVER} {shlex.quote(pipeline)}", **variables)
        self.lines = []
        self.parsed_bytes = 0

    def tell(self, command):
        self.process.stdin.write(command.encode() + b"\n")
        self.process.stdin.flush()

    def seen(self, kind=None, **fields):
        with self.printed.open("rb") as output:
            output.seek(self.parsed_bytes)
            whole_lines = output.read().split(b"\n")[:-1]
        self.parsed_bytes += sum(len(line) + 1 for line in whole_lines)
        self.lines += [json.loads(line) for line in whole_lines if line[:1] == b"{"]
        return [line for line in self.lines if kind in (None, line["kind"])
                and all(line.get(name) == value for name, value in fields.items())]

    def expect(self, kind, count=1, **fields):
        """Waits for so many, and returns the last of them."""
        self.wait_for(lambda: len(self.seen(kind, **fields)) >= count)
        return self.seen(kind, **fields)[count - 1]

    def expect_more(self, kind, count=1, **fields):
        return self.expect(kind, len(self.seen(kind, **fields)) + count, **fields)

    def ask(self, command, answer):
        count = len(self.seen(answer))
        self.tell(command)
        return self.expect(answer, count + 1)


@contextlib.contextmanager
def observe_camera(uri, properties="", rest=""):
    """Every such test also checks that the pipeline can be stopped, and that GLib never warned."""
    with Observed(f"cammetasrc name=camera uri=\"{uri}\" {properties} ! fakesink name=video_sink "
                  + rest) as observed:
        yield observed
        observed.ask("stop", "stopped")
        assert "-WARNING" not in observed.output() and "-CRITICAL" not in observed.output()
