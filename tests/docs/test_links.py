# SPDX-License-Identifier: LGPL-2.1-or-later
"""Every link in the README and the manual leads to a file, and to a heading in it."""

import os
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

ROOT = Path(os.environ["CAMMETA_SOURCE_DIR"])
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def without_code_blocks(text):
    return re.sub(r"^ *```.*?^ *```", "", text, flags=re.DOTALL | re.MULTILINE)


def links_in(text):
    prose = re.sub(r"`[^`\n]*`", "code", without_code_blocks(text))
    inline = re.findall(r"\]\(([^)\s]+)[^)]*\)", prose)
    definitions = re.findall(r"^\[[^]^]+\]: +(\S+)", prose, re.MULTILINE)
    return inline + definitions + re.findall(r'<\w+ [^>]*?(?:src|href)="([^"]+)"', prose)


def anchors_in(text):
    """As GitHub and GitLab make them from the headings."""
    anchors = []
    for heading in re.findall(r"^#+ +(.*)", without_code_blocks(text), re.MULTILINE):
        words = re.sub(r"\]\([^)]*\)", "", heading).strip().lower()
        anchor = re.sub(r"[^\w\- ]", "", words).replace(" ", "-")
        repeats = sum(bool(re.fullmatch(re.escape(anchor) + r"(-\d+)?", a)) for a in anchors)
        anchors.append(f"{anchor}-{repeats}" if anchor in anchors else anchor)
    return anchors


def local_links(page):
    """Each as its text, its file and its anchor. Links to other sites are not followed."""
    for link in links_in(page.read_text()):
        parts = urlsplit(link)
        if not parts.scheme:
            target = (page.parent / unquote(parts.path)).resolve() if parts.path else page
            yield link, target, parts.fragment


def broken_links(page):
    return [link for link, target, anchor in local_links(page)
            if not target.exists() or (anchor and anchor not in anchors_in(target.read_text()))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_resolves(page):
    assert broken_links(page) == []


def test_every_page_can_be_reached_from_the_readme():
    reached = [PAGES[0].resolve()]
    for page in reached:
        targets = {target.resolve() for _, target, _ in local_links(page) if target.suffix == ".md"}
        reached += [target for target in targets if target.exists() and target not in reached]
    assert [page.name for page in PAGES if page.resolve() not in reached] == []


def test_a_broken_link_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text('# The `gate`, again\n[a](#the-gate-again) [`b`](page.md#gone) ![c](c.png)\n'
                    '<img src="d.png"> `[e](e.md)` [f](https://example.org)\n'
                    '```sh\n# gone\n[g](g.md)\n```\n')
    assert broken_links(page) == ["page.md#gone", "c.png", "d.png"]
