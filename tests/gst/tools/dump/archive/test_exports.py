# SPDX-License-Identifier: LGPL-2.1-or-later
"""--csv, --srt and --timeline."""

import csv
import io
import os
import re
import subprocess
from xml.etree import ElementTree

import pytest

from recordings import camera, launch, motion_file, picture, write
from tool import DEADLINE, run

SVG = "{http://www.w3.org/2000/svg}"


def table(*arguments):
    text = run("--csv", *arguments).stdout
    assert text.startswith("\ufeff") and text.count("\n") == text.count("\r\n")
    rows = list(csv.DictReader(io.StringIO(text[1:], newline=""), strict=True))
    assert all(None not in row and None not in row.values() for row in rows)
    return rows


def test_csv_of_events():
    write("a/1", [picture(i * 0.75, camera="Entrée", windows={2: i == 1}) for i in range(3)])
    expected = {
        "camera": "Entrée", "kind": "motion", "window": "2", "port": "", "rule": "",
        "start": "2025-03-10 10:00:00", "end": "2025-03-10 10:00:01", "duration": "0.750",
        "file": "a/1", "track": "", "offset": "", "start-utc-time": "2025-03-10T09:00:00.750Z",
        "end-utc-time": "2025-03-10T09:00:01.500Z", "already-on": "no", "unfinished": "no",
        "text": "", "picture": ""}
    for path in "a", "a/1":
        assert table("--events", "--timezone=Europe/Paris", path) == [expected]
    assert table("--events", "--trigger=tamper", "a") == []


def test_csv_of_records_and_summaries():
    write("a/1", [picture(i, inputs=5, pan=-12, windows={1: False, 2: i > 0}) for i in (0, 1, 2)])
    assert [(row["windows"], row["inputs"], row["pan"]) for row in table("--changes", "a/1")] == [
        ("", "1 3", "-12"), ("2", "1 3", "-12")]
    assert len(table("a")) == 3
    for path in "a", "a/1":
        [row] = table("--summary", path)
        assert (row["records"], row["end"], row["events-by-kind"]) == (
            "3", "2025-03-10 09:00:02", "2 input, 1 motion")


@pytest.mark.parametrize("text, cell", [
    ("=1+2", "'=1+2"), ("+1", "'+1"), ("-1", "'-1"), ("@SUM(A1)", "'@SUM(A1)"),
    ('a,"b";c', 'a,"b";c'), ("a\r\n=b", "a\\x0d\\x0a=b")])
def test_csv_keeps_text_as_text(text, cell):
    motion_file("=folder/1", 0, ".#.", camera=text)
    for options in ["--events"], ["--summary"], []:
        row = table(*options, "=folder")[0]
        assert row["camera"] == cell and row["file"] in ("'=folder/1", "")


@pytest.mark.parametrize("arguments, cause", [
    (["--csv", "--json"], "only one"), (["--csv", "--events", "--summary"], "one table"),
    (["--srt", "--events"], "--srt"), (["--srt", "other"], "one video"),
    (["--timeline", "recording.mp4"], ".svg"), (["--timeline=missing/a.svg"], "No such file")])
def test_options_that_do_not_go_together(arguments, cause):
    assert cause in run(*arguments, "input", status=2).stderr


def subtitles(*arguments):
    """As ffmpeg understands them: start and end in seconds, and the text with any markup."""
    converted = subprocess.run(["ffmpeg", "-v", "error", "-f", "srt", "-i", "-", "-f", "ass", "-"],
                               input=run("--srt", *arguments).stdout.encode(), check=True,
                               capture_output=True, timeout=DEADLINE).stdout.decode()
    found = re.findall(r"Dialogue: 0,0:00:([\d.]+),0:00:([\d.]+),Default,,0,0,0,,(.*?)\r?\n",
                       converted)
    return [(float(start), float(end), text) for start, end, text in found]


def test_subtitles():
    launch(f"{camera(100, encoder='bframes=2', start='2025-03-10T09:00:20+01:00')}"
           " ! cammetainsert ! h264parse ! mp4mux ! filesink location=bay.mp4")
    assert subtitles("--trigger=motion+input-1", "bay.mp4") == [
        (0, 1, "09:00:20 Loading bay"),
        (1, 1.8, "09:00:21 Loading bay MOTION"),
        (1.8, 2, "09:00:21 Loading bay MOTION INPUT 1"),
        (2, 2.8, "09:00:22 Loading bay MOTION INPUT 1"),
        (2.8, 3, "09:00:22 Loading bay MOTION"),
        (3, 3.04, "09:00:23 Loading bay MOTION"),
        (3.04, 4, "09:00:23 Loading bay")]


def test_subtitles_keep_the_clock_running_between_records():
    launch("cammetatestsrc num-buffers=3 start-time=2025-03-10T09:00:00Z"
           " ! video/x-raw,format=I420,width=160,height=120,framerate=1/2 ! jpegenc ! cammetainsert"
           " ! matroskamux ! filesink location=slow.mkv")
    assert subtitles("--trigger=tamper", "slow.mkv") == [
        (i, i + 1, f"09:00:0{i} Loading bay") for i in range(6)]


def test_subtitles_keep_text_as_text():
    path = motion_file("a", 0, "..", text="<i>a</i> {\\an8}b\\Nc\n\n2\n00:00:01,000 --> x")
    [(_, _, text)] = subtitles(path)
    assert text == "09:00:00 ＜i＞a＜/i＞ ｛＼an8｝b＼Nc  2 00:00:01,000 --＞ x"


def timeline(*arguments):
    assert run("--timeline=t.svg", *arguments).stdout == ""
    assert os.path.getsize("t.svg") < 10**6
    root = ElementTree.parse("t.svg").getroot()
    return root, {text.text: float(text.get("x")) for text in root.iter(SVG + "text")}


def test_timeline_puts_events_under_their_times():
    motion_file("a/1", 0, "." * 10 + "#" * 5 + "." * 6, step=1, camera="gate")
    motion_file("a/2", 40, "." * 21, step=1, camera="gate")
    write("a/3", [picture(i, camera="<yard> & \x1b\uffff", tamper=i == 1) for i in range(3)])
    root, texts = timeline("--timezone=Europe/Paris", "a")
    assert {"gate", "motion", "1 gap", "tamper", "2 events from 2 cameras"} < set(texts)
    assert any(text.startswith("<yard> & \\x1b") for text in texts)
    bars = [(float(left), float(right)) for path in root.iter(SVG + "path")
            for left, right in re.findall(r"M([\d.]+) \d+H([\d.]+)v", path.get("d"))]
    for start, end in ("10:00:10", "10:00:15"), ("10:00:20", "10:00:40"):
        assert pytest.approx((texts[start], texts[end]), abs=1) in bars


def test_timeline_of_a_month_does_not_grow_with_its_events():
    motion_file("a/1", 0, "#." * 1500 + "#..." * 500, step=520)
    _, texts = timeline("a")
    assert {"motion", "2000 events", "Mar 2025", "Apr 2025"} < set(texts)
    assert os.path.getsize("t.svg") < 10_000


def test_timeline_says_when_it_is_full():
    for name in range(6):
        write(f"a/{name}", [picture(i, classes=[f"c{i}-{n}" for n in range(25)], camera=str(name))
                            for i in range(60)])
    assert any("Not drawn" in text for text in timeline("a")[1])


def test_timeline_of_files_named_one_by_one_and_of_nothing():
    assert "gate" in timeline(motion_file("1", 0, ".#.", camera="gate"))[1]
    assert "0 events from 0 cameras" in timeline("--from=2030-01-01", "1")[1]
