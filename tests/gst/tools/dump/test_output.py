# SPDX-License-Identifier: LGPL-2.1-or-later
"""Options, tables, changes, events, summaries, and the ways in which output can end."""

import os
import pty
import re
import select
import signal
import subprocess
import unicodedata
from pathlib import Path

import pytest

import wire
from tool import DEADLINE, PROGRAM, dump, objects, read_lines, read_until, run, started, values

HOSTILE = "a\x1b[2J\x07\r\x7f\x9b\u202e\u2066\u2028z"


@pytest.fixture
def pictures(tmp_path):
    def write(content, name="input.mjpeg"):
        (tmp_path / name).write_bytes(b"".join(content))
        return tmp_path / name

    return write


@pytest.fixture
def long_file(pictures):
    """Its output is far more than a pipe holds."""
    return pictures([wire.axis_jpeg(0, "M0:1;")] * 20_000)


def triggers(*states):
    return [wire.axis_jpeg(second, state) for second, state in enumerate(states)]


def test_help_manual_and_completion_list_the_same_options():
    options = set(re.findall(r"^ +(?:-\w, )?(--[\w-]+)", run("--help").stdout, re.MULTILINE))
    assert {"--json", "--changes", "--events", "--summary", "--timezone", "--version"} < options
    source = Path(os.environ["CAMMETA_SOURCE_DIR"])
    for page in "gst/tools/dump/cammeta-dump.1", "docs/cammeta-dump.md":
        text = (source / page).read_text().replace("\\-", "-")
        assert [option for option in options if option not in text] == []

    def complete(*words):
        script = ('. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _cammeta_dump; '
                  'echo "${COMPREPLY[@]}"')
        command = ["bash", "-c", script, source / "gst/tools/dump/cammeta-dump.bash"]
        return subprocess.check_output([*command, "cammeta-dump", *words], text=True).split()

    assert set(complete("--")) == options
    assert complete("--codec", "=", "h") == ["h264", "h265"]
    assert complete("--trigger", "window-2+ta") == ["window-2+tamper"]
    assert "No such file" in run("--trigger", "+".join(complete("--trigger", "")), "missing",
                                 status=1).stderr


def test_version():
    assert re.fullmatch(r"cammeta-dump \d+\.\d+\.\d+\n", run("--version").stdout)


@pytest.mark.parametrize("arguments, cause", [
    ([], "No input"), (["--jsno", "x"], "--jsno"), (["--timezone=Mars/Olympus", "x"], "Olympus"),
    (["--timezone=", "x"], "time zone"), (["--model=Z1", "x"], "RZ25"),
    (["--codec=vp9", "x"], "h264")])
def test_wrong_command_line(arguments, cause):
    result = run(*arguments, status=2)
    assert result.stdout == "" and cause in result.stderr and "No such file" not in result.stderr


def test_timezone_and_model(pictures):
    path = pictures([wire.sony_jpeg(5, "CamPos: 111009000480100S\r\n")])
    assert "utc-time" not in dump(path)[0]
    [record] = dump("--timezone", "Europe/Paris", "--model", "SNC-RZ30", path)
    assert record["utc-time"] == "2021-07-01T10:00:05.000Z"
    assert (record["pan-degrees"], record["tilt-degrees"]) == pytest.approx((10, 5))


def test_table(pictures):
    path = pictures(triggers("M0:0;ML0:007;IO0:0;IO2:1;T0:0;", "M0:1;ML0:100;T0:1;", None))
    assert run(path).stdout == (
        "VENDOR  UTC                       MOTION  WINDOWS  INPUTS  ALARMS\n"
        "axis    2020-09-13T12:26:40.000Z  no      0:7      0.1     none\n"
        "axis    2020-09-13T12:26:41.000Z  yes     0:100*   -       tamper\n"
        "axis    2020-09-13T12:26:42.000Z  -       -        -       -\n")


def test_table_is_aligned_after_wide_and_combining_characters(pictures, tmp_path):
    names = ["plain", "駐車場入口", "cafe\u0301"]
    for name in names:
        pictures(triggers(None), name)

    def cells(text):
        return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) == "W")
                   for c in text)

    rows = run(*names, cwd=tmp_path).stdout.splitlines()[1:]
    assert [cells(row[:row.index("axis")]) for row in rows] == [12] * 3


def test_table_gets_new_titles_for_a_late_column(pictures):
    output = run(pictures(triggers(*[None] * 600, "T0:1;"))).stdout
    first, *_, last = output.split("\n\n")
    assert first.split("\n")[0].split() == ["VENDOR", "UTC"]
    assert last.split("\n")[0].split() == ["VENDOR", "UTC", "ALARMS"]
    assert output.count("axis") == 601


@pytest.mark.parametrize("options", [[], ["--json"], ["--summary"], ["--changes"], ["--events"]])
def test_no_control_codes_reach_the_terminal(pictures, options):
    path = pictures([wire.vivotek_jpeg(0, HOSTILE.encode())], HOSTILE)
    result = run(*options, path, f"{path}.missing", status=1)
    assert "\\x1b[2J" in result.stderr
    assert [c for c in result.stdout + result.stderr if not c.isprintable() and c != "\n"] == []


def test_json_keeps_the_text(pictures):
    assert dump(pictures([wire.vivotek_jpeg(0, HOSTILE.encode())]))[0]["text"] == HOSTILE


def test_changes(pictures):
    path = pictures(triggers("M0:0;ML0:001;", "M0:0;ML0:002;", None, "M0:0;", "M0:1;", "M0:1;"))
    first, second = dump("--changes", path)
    assert (first["motion"], second["motion"]) == (False, True)
    assert second["utc-time"] == "2020-09-13T12:26:44.000Z" and "motion" in second["changed"]
    assert run("--changes", path).stdout.endswith("motion windows\n")


def test_text_that_goes_away_is_a_change(pictures):
    path = pictures(wire.vivotek_jpeg(0, text) for text in (b"A", b"A", b"", b"", b"A"))
    assert values(dump("--changes", path), "text") == ["A", None, "A"]


def intervals(events):
    return [(event["kind"], event.get("window", event.get("port")),
             event["start-unix-us"] // 10**6 - wire.SECONDS,
             event["end-unix-us"] // 10**6 - wire.SECONDS, event["unfinished"])
            for event in events]


def test_events(pictures):
    path = pictures(triggers("M0:1;M1:0;IO1:0;", None, "M0:1;M1:1;IO1:1;", "M0:0;M1:1;IO1:1;",
                             "M0:0;IO1:0;T0:1;", "M0:0;T0:1;"))
    events = dump("--events", path)
    assert intervals(events) == [("motion", 0, 0, 3, False), ("motion", 1, 2, 4, False),
                                 ("input", 2, 2, 4, False), ("tamper", None, 4, 5, True)]
    assert events[0]["duration"] == 3 * 10**9
    rows = run("--events", path).stdout.splitlines()
    assert ["still open at the end" in row for row in rows] == [False] * 4 + [True]


def test_events_without_windows_or_utc(pictures):
    path = pictures([wire.sony_jpeg(1), wire.sony_jpeg(2, "AlmEvent: 0001\r\n"), wire.sony_jpeg(4)])
    motion = next(event for event in dump("--events", path) if event["kind"] == "motion")
    assert "window" not in motion and "start-utc-time" not in motion
    assert motion["start-local-time"] == "2021-07-01T12:00:02.000"
    assert motion["end-local-time"] == "2021-07-01T12:00:04.000"


def test_events_in_stream_time(clip):
    events = dump("--events", clip("axis", "h264", frames=75))
    door = next(event for event in events if event["kind"] == "input")
    assert (door["start-stream-time"], door["end-stream-time"]) == (1_800_000_000, 2_800_000_000)
    assert door["start-utc-time"] == "2024-01-15T11:00:01.800Z"


def test_b_frames_do_not_change_the_events(tmp_path):
    def events_with(b_frames):
        path = tmp_path / f"{b_frames}.mkv"
        pipeline = f"""cammetatestsrc num-buffers=250 ! video/x-raw,format=I420,width=160,height=120
            ! x264enc speed-preset=veryfast bframes={b_frames} b-adapt=false ! cammetainsert
            ! h264parse ! matroskamux offset-to-zero=true ! filesink location={path}"""
        subprocess.run(["gst-launch-1.0", "-q", *pipeline.split()], check=True, timeout=DEADLINE)
        return [(event["kind"], event["start-utc-time"], event["end-utc-time"], event["duration"])
                for event in dump("--events", path)]

    in_order = events_with(0)
    assert len(in_order) > 5
    assert events_with(3) == in_order


def test_no_events_is_said(pictures):
    result = run("--events", pictures(triggers("M0:0;")))
    assert result.stdout == "" and "No events" in result.stderr


def test_summary(pictures):
    path = pictures([*triggers("M0:1;", "M0:0;", "M0:1;", "ML0:120;"), wire.jpeg()])
    result = run("--summary", "--json", path)
    [summary] = objects(result.stdout)
    assert (summary["frames"], summary["records"], summary["damaged-frames"]) == (5, 4, 1)
    assert summary["vendor"] == "axis" and summary["events"] == {"motion": 2}
    assert summary["end-utc-time"] == "2020-09-13T12:26:43.000Z"
    assert "Damaged axis metadata" in result.stderr
    assert "2020-09-13T12:26:40.000Z to 2020-09-13T12:26:43.000Z" in run("--summary", path).stdout


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_closed_pipe_ends_it_quietly(long_file, options):
    with started(*options, long_file) as process:
        read_lines(process, 1)
        process.stdout.close()
        assert process.wait(DEADLINE) == 0
        assert process.stderr.read() == b""


def test_full_disk_is_a_failure(pictures):
    with open("/dev/full", "wb") as full:
        result = subprocess.run([PROGRAM, pictures(triggers(None))], stdout=full,
                                stderr=subprocess.PIPE, timeout=DEADLINE)
    assert result.returncode == 1 and b"No space left" in result.stderr


def test_progress_on_a_terminal_and_ctrl_c(long_file):
    terminal, child_end = pty.openpty()
    with started("--json", long_file, stderr=child_end) as process:
        # The output is read so slowly that the file is a long one on any machine.
        output = shown = b""
        while b"% of " not in shown:
            output += read_until(process.stdout.fileno(), len)
            if select.select([terminal], [], [], 0.02)[0]:
                shown += os.read(terminal, 4096)
        # Reading has been held back with it.
        assert int(re.search(rb"(\d+)% of ", shown)[1]) < 50

        process.send_signal(signal.SIGINT)
        output += process.communicate(timeout=DEADLINE)[0]
        assert process.returncode == 130
        assert 0 < len(objects(output.decode())) < 20_000
        read_until(terminal, lambda more: (shown + more).endswith(b"\r\x1b[K"))
    os.close(terminal)
    os.close(child_end)
