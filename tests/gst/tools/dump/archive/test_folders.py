# SPDX-License-Identifier: LGPL-2.1-or-later
"""Searching folders: cameras, events that cross files, gaps, and what is passed over."""

import os
import pty
import signal
import subprocess

import pytest

import wire
from recordings import NINE, UUID, camera, launch, motion_file, picture, spans, split, write
from tool import DEADLINE, PROGRAM, dump, objects, read_until, run, started, values


def test_cameras_go_by_id_then_serial_then_folder():
    motion_file("a/mixed/1", 30, ".#.", camera="gate", serial="00:01")
    motion_file("a/deep/er/2", 0, ".#.", camera="gate", serial="00:02")
    motion_file("a/mixed/3", 20, ".#.", serial="00:03")
    motion_file("a/yard/4", 10, ".#.")
    events = dump("--events", "a/")
    assert list(zip(values(events, "camera"), values(events, "source"))) == [
        ("gate", "a/deep/er/2"), ("a/yard", "a/yard/4"), ("00:03", "a/mixed/3"),
        ("gate", "a/mixed/1")]


def test_one_serial_is_one_camera_unless_its_folders_were_recorded_at_once():
    for channel in "1", "2":
        motion_file(f"a/{channel}/monday/1", 0, ".#......##", serial="00:01")
        motion_file(f"a/{channel}/tuesday/1", 4, "###.......", serial="00:01")
    assert spans(dump("--events", "a/1")) == [(0.5, 1), (4, 5.5)]
    assert values(dump("--events", "a/1"), "camera") == ["00:01"] * 2
    assert [(each["camera"], each["files"], each["events"]) for each in dump("--summary", "a")] == [
        ("00:01 (a/1/monday)", 2, {"motion": 2}), ("00:01 (a/2/monday)", 2, {"motion": 2})]


@pytest.mark.parametrize("name, sources", [
    ("Front gate", ["a/1"]), ("front-GATE", ["a/1"]), ("0040ab", ["a/2"]), ("yard", ["a/yard/3"]),
    ("a/yard/", ["a/yard/3"])])
def test_one_camera(name, sources):
    motion_file("a/1", 0, ".#.", camera="Front gate")
    motion_file("a/2", 0, ".#.", serial="00:40:AB")
    motion_file("a/yard/3", 0, ".#.")
    for inputs in ["a"], ["a/1", "a/2", "a/yard/3"]:
        assert values(dump("--events", "--camera", name, *inputs), "source") == sources
        assert values(dump("--camera", name, *inputs), "source") == sources * 3


def test_an_unknown_camera_is_answered_with_the_known_ones():
    motion_file("a/1", 0, ".#.", camera="gate")
    motion_file("a/2", 0, ".#.", camera="yard")
    assert "There are: gate, yard." in run("--events", "--camera=door", "a", status=1).stderr


@pytest.mark.parametrize("files, expected", [
    # Names do not give the order.
    ({"b": (0, "..##"), "a": (2, "##..")}, [(1, 3)]),
    ({"a": (0, "..##"), "b": (2, "####"), "c": (4, "#...")}, [(1, 4.5)]),
    # The alarm ends or begins exactly where the file does.
    ({"a": (0, "..##"), "b": (2, "..#.")}, [(1, 2), (3, 3.5)]),
    ({"a": (0, ".##."), "b": (2, "##..")}, [(0.5, 1.5), (2, 3)]),
    # A file need not report the alarm in its first record, or at all.
    ({"a": (0, "..##"), "b": (2, "??#.")}, [(1, 3.5)]),
    ({"a": (0, "..##"), "b": (2, "??..")}, [(1, 3)]),
    ({"a": (0, "..##"), "b": (2, "????"), "c": (4, "#...")}, [(1, 4.5)]),
    # Files overlap, or are copies.
    ({"a": (0, ".#.###"), "b": (1, ".####.")}, [(0.5, 1), (1.5, 3.5)]),
    ({"a": (0, ".#.##."), "b": (0, ".#.##.")}, [(0.5, 1), (1.5, 2.5)]),
    ({"a": (0, ".######."), "b": (1, "##")}, [(0.5, 3.5)]),
    # One picture a file.
    ({str(i): (i * 10, c) for i, c in enumerate(".###.#.")}, [(10, 40), (50, 60)]),
])
def test_events_cross_files(files, expected):
    for name, (start, pattern) in files.items():
        motion_file(f"a/{name}", start, pattern)
    events = dump("--events", "a")
    assert spans(events) == expected
    assert values(events, "duration") == [(end - start) * 10**9 for start, end in expected]
    assert not any(values(events, "unfinished") + values(events, "already-on"))
    assert dump("--summary", "a")[0]["gaps"] == []


def test_a_loss_of_video_crosses_a_file_that_never_saw_video():
    for name, states in ("1", "10"), ("2", "00"), ("3", "01"):
        write(f"a/{name}", [wire.axis_jpeg(2 * int(name) + i, f"V0:{state};")
                            for i, state in enumerate(states)])
    [event] = dump("--events", "a")
    assert (event["kind"], event["duration"]) == ("video-loss", 4 * 10**9)


def test_a_clock_that_leaps_ahead_hides_no_later_event():
    write("a/1", [picture(0, motion=False), picture(1, motion=True), picture(9999, motion=False)])
    motion_file("a/2", 60, ".#.")
    assert spans(dump("--events", "a")) == [(1, 9999), (60.5, 61)]


def test_events_do_not_cross_gaps_or_cameras():
    motion_file("a/1", 0, "..##", camera="gate")
    motion_file("a/2", 60, "##..", camera="gate")
    motion_file("a/3", 2, "##..", camera="yard")
    events = dump("--events", "a")
    assert spans(events) == [(1, 1.5), (2, 3), (60, 61)]
    assert values(events, "unfinished") == [True, False, False]
    assert values(events, "already-on") == [False, True, True]


def test_files_named_one_by_one_are_not_joined():
    events = dump("--events", motion_file("b", 2, "##.."), motion_file("a", 0, "..##"))
    assert spans(events) == [(2, 3), (1, 1.5)]
    assert "camera" not in events[0]


@pytest.mark.parametrize("maker, container, encoder", [
    ("axis", "mp4", "bframes=2 b-adapt=false"), ("sony", "matroska", "tune=zerolatency")])
def test_a_recording_in_pieces_has_the_events_of_the_whole(maker, container, encoder):
    launch(f"{camera(250, encoder=encoder)} ! cammetainsert format={maker} ! h264parse ! mp4mux"
           " ! filesink location=whole")
    split("whole", 2, container)
    assert len(os.listdir("a")) >= 5

    def times(events):
        clock = "local-time" if maker == "sony" else "utc-time"
        return [(event["start-" + clock], event["kind"], event.get("window", 0),
                 event["end-" + clock], event["unfinished"]) for event in events]

    events = dump("--events", "a")
    assert sorted(times(events)) == sorted(times(dump("--events", "whole")))
    assert [time[0] for time in times(events)] == sorted(time[0] for time in times(events))
    assert any(event["source"] != event["end-source"] for event in events)
    for event in events[0], events[-1]:
        [record] = [record for record in dump(event["source"])
                    if record["stream-time"] == event["start-stream-time"]]
        assert record.get("utc-time") == event.get("start-utc-time")
    assert dump("--summary", "a")[0]["gaps"] == []


def test_table_of_events():
    motion_file("a/1", 0, "..##", camera="gate")
    motion_file("a/2", 2, "#.", camera="gate")
    assert run("--events", "--timezone=Europe/Paris", "a").stdout == (
        "CAMERA  KIND    START                          END                            DURATION"
        "     FILE\n"
        "gate    motion  2025-03-10T10:00:01.000+01:00  2025-03-10T10:00:02.500+01:00  0:00:01.500"
        "  a/1\n")


def test_summary_has_a_few_lines_for_each_camera():
    for start in 0, 2, 4, 60, 62, 3600:
        motion_file(f"a/{start}", start, ".#..", camera="gate", text="Front gate")
    write("a/x", [picture(None, camera="old", tamper=on) for on in (False, True, False)])
    assert run("--summary", "a").stdout == (
        "gate (Front gate, test, 6 files)\n"
        "  span            2025-03-10T09:00:00.000Z to 2025-03-10T10:00:01.500Z, 10.5 s recorded\n"
        "  gaps            2, 59 min 51 s in all, the longest 58 min 57 s from"
        " 2025-03-10T09:01:03.500Z\n"
        "  events          6 motion\n"
        "\n"
        "old (test, 1 file)\n"
        "  span            not known, because the camera sends no clock\n"
        "  events          1 tamper\n")
    gate, _ = dump("--summary", "a")
    assert spans(gate["gaps"]) == [(5.5, 60), (63.5, 3600)]
    assert (gate["files"], gate["records"], gate["events"]) == (6, 24, {"motion": 6})


@pytest.mark.parametrize("times, gaps", [
    ([i * 0.04 for i in range(50)] + [5 + i * 0.04 for i in range(50)], [(1.96, 5)]),
    # A camera with one record in ten seconds has no gap between them.
    ([0, 10, 20, 30, 40, 50, 200, 210, 220], [(50, 200)]),
    ([0, 2, 4, 4.25, 4.5, 4.75, 6, 8, 10], [])])
def test_gaps_inside_a_file(times, gaps):
    write("a/1", map(picture, times))
    assert spans(dump("--summary", "a")[0]["gaps"]) == gaps


def test_records_and_changes_come_by_camera_and_clock():
    motion_file("a/1", 1, "#.", camera="yard")
    motion_file("a/2", 5, "..", camera="gate")
    motion_file("a/3", 0, ".#", camera="yard")
    assert values(dump("a"), "source") == ["a/2", "a/2", "a/3", "a/3", "a/1", "a/1"]
    changes = dump("--changes", "a")
    assert [change["unix-us"] / 10**6 - NINE for change in changes] == [5, 0, 0.5, 1.5]


def test_other_files_are_counted():
    motion_file("a/video", 0, ".#.")
    write("a/notes.txt", [b"Remember to clean the lens.\n"])
    write("a/empty.mp4", [])
    write("a/thumbnail.jpg", [wire.jpeg()])
    os.mkfifo("a/pipe")
    os.symlink("nowhere", "a/broken")
    os.symlink("../a", "a/loop")
    result = run("--events", "--json", "a", "a/loop")
    assert values(objects(result.stdout), "source") == ["a/video"]
    assert [line.split(": ", 2)[2] for line in result.stderr.splitlines()] == [
        "Passed over 4 files that are not video.",
        "Passed over 1 file that has no camera metadata."]


def test_a_broken_file_is_named_and_the_others_are_read():
    motion_file("a/good", 0, ".#.")
    launch(f"{camera(10)} ! cammetainsert ! mp4mux ! filesink location=whole.mp4")
    with open("whole.mp4", "rb") as file:
        content = file.read()
    write("a/cut.mp4", [content[:content.rindex(b"moov") - 4]])
    result = run("--events", "--json", "a", status=1)
    assert len(objects(result.stdout)) == 1
    assert "a/cut.mp4: " in result.stderr and "1 file could not be read" in result.stderr


def test_a_folder_with_nothing_to_find_says_so():
    os.mkdir("empty")
    assert "No video found" in run("--events", "empty").stderr
    motion_file("calm/1", 0, "...")
    assert "No events" in run("--events", "calm").stderr


def test_advice_is_given_only_if_the_camera_sent_nothing():
    write("silent/1", [wire.jpeg()])
    for path in "silent", "silent/1":
        errors = run(path).stderr
        assert errors.count("No camera metadata") == errors.count("Re-encoding") == 1
    write("damaged/1", [wire.jpeg(wire.segment(0xE9, UUID + b"\1\3\x7f"))])
    errors = run("damaged").stderr
    assert "Damaged" in errors and "Re-encoding" not in errors


def test_progress_on_a_terminal_and_ctrl_c():
    for name in "123":
        motion_file(f"a/{name}", 0, "." * 5000)
    terminal, child_end = pty.openpty()
    # Nothing reads the output, which holds the search back.
    with started("--json", "a", stderr=child_end) as process:
        shown = b""
        os.set_blocking(terminal, False)
        while b"% of a (reading file " not in shown:
            read_until(process.stdout.fileno(), len)
            try:
                process.wait(0.02)
            except subprocess.TimeoutExpired:
                pass
            try:
                shown += os.read(terminal, 4096)
            except BlockingIOError:
                pass
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=DEADLINE)
        assert process.returncode == 130
        read_until(terminal, lambda more: b"results are incomplete" in more)
    os.close(terminal)
    os.close(child_end)


def test_files_are_closed():
    for i in range(80):
        motion_file(f"a/{i}", i, ".#")
    result = subprocess.run(["bash", "-c", 'ulimit -n 64; exec "$@"', "-", PROGRAM, "--json",
                             "--events", "--from=2025-03-10", "a"], capture_output=True,
                            timeout=DEADLINE, check=True)
    assert len(objects(result.stdout.decode())) == 80
