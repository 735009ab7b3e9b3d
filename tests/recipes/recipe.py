"""Runs a code block of docs/recipes.md."""

import os
import re
import signal
import subprocess
import time
from pathlib import Path

DEADLINE = 120
PAGE = (Path(__file__).parents[2] / "docs/recipes.md").read_text()
RECIPES = {
    section.split("\n")[0]: re.findall(r"```sh\n(.*?)```", section, re.DOTALL)
    for section in PAGE.split("\n## ")
    if "```" in section
}


def wait_for(condition, process=None):
    deadline = time.monotonic() + DEADLINE
    while not condition():
        assert process is None or process.poll() is None, "it ended early"
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.05)


class Recipe:
    """The recipe under that heading, running in `folder` with those variables."""

    def __init__(self, heading, folder, **variables):
        (script,) = RECIPES[heading]
        self.log = folder / "log"
        with self.log.open("w") as log:
            # With a trap the shell outlives Ctrl-C, and gives the recipe's own status.
            self.process = subprocess.Popen(
                ["bash", "-uo", "pipefail", "-c", "trap : INT\n" + script],
                cwd=folder,
                env=os.environ | {name: str(value) for name, value in variables.items()},
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
        print(self.log.read_text()[-4000:])

    def wait_for(self, condition):
        wait_for(condition, self.process)

    def interrupt(self):
        os.killpg(self.process.pid, signal.SIGINT)

    def finish(self):
        assert self.process.wait(DEADLINE) == 0

    def stop_when(self, condition):
        self.wait_for(condition)
        self.interrupt()
        self.finish()
