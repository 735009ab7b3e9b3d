# SPDX-License-Identifier: LGPL-2.1-or-later
"""The commands, programs and ranks in docs/live.md, and at the end of docs/elements.md."""

import re
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "live.md").read_text(encoding="utf-8") + (DOCS / "elements.md").read_text(
    encoding="utf-8").split("## Chains built by hand")[1]


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.M | re.S)


# Each by the comment above it.
LINES = dict(command.removeprefix("# ").split("\n", 1)
             for block in blocks("sh") for command in block.split("\n\n"))
PROGRAMS = {block.split()[1]: block for block in blocks("python")}
RANKS = dict(re.findall(r"^\| (.+) \| `(\S+:\d+)` \|$", PAGE, re.M))
