# SPDX-License-Identifier: LGPL-2.1-or-later
"""--from and --to."""

from datetime import datetime, timedelta, timezone

import pytest

import wire
from recordings import NINE, between, motion_file, picture, spans, write
from tool import dump, run, values


def first_found(option, text, expected, *options):
    """The records around the expected time that the option lets through, as offsets from it."""
    middle = datetime.fromisoformat(expected).replace(tzinfo=timezone.utc).timestamp() - NINE
    write("around", (picture(middle + step) for step in (-0.001, 0, 0.001)))
    return [round((record["unix-us"] / 10**6 - NINE - middle) * 1000)
            for record in dump(option, text, *options, "around")]


@pytest.mark.parametrize("text, expected", [
    ("2025-03-10T09:00:21Z", "2025-03-10 09:00:21"),
    ("2025-03-10T09:00:21,25+01:00", "2025-03-10 08:00:21.250"),
    ("2025-03-10 09:00 -0530", "2025-03-10 14:30"),
    ("2025-03-10 09:00", "2025-03-10 08:00"),
    (" 2025/3/10  9:00 UTC ", "2025-03-10 09:00"),
    ("2025-07-10T09", "2025-07-10 07:00"),
    ("2025-03-10", "2025-03-09 23:00"),
    ("2025-03-10 24:00", "2025-03-10 23:00"),
    ("20250310T090021Z", "2025-03-10 09:00:21"),
    ("2025-03-10_090021", "2025-03-10 08:00:21"),
    ("2025-W11-1T09:00Z", "2025-03-10 09:00"),
    ("2025-069", "2025-03-09 23:00"),
    ("25/03/2025 12:30 am", "2025-03-24 23:30"),
    ("3/25/2025, 9:00\u202fPM", "2025-03-25 20:00"),
    ("10 March 2025 9am", "2025-03-10 08:00"),
    ("Mon, Mar 10, 2025 09:00", "2025-03-10 08:00"),
    # The hour from 02:00 comes twice.
    ("2025-10-26 02:30", "2025-10-26 00:30")])
def test_ways_to_type_a_time(text, expected):
    assert first_found("--from", text, expected, "--timezone=Europe/Paris") == [0, 1]


@pytest.mark.parametrize("text, expected", [
    ("2025-03-10 09:30", "2025-03-10 08:30"), ("2025-03-10", "2025-03-10 23:00"),
    ("2025-10-26 02:30", "2025-10-26 01:30")])
def test_the_end_is_left_out_and_a_date_is_a_whole_day(text, expected):
    assert first_found("--to", text, expected, "--timezone=Europe/Paris") == [-1]


def test_the_default_zone_is_this_machines(monkeypatch):
    monkeypatch.setenv("TZ", "America/New_York")
    assert first_found("--from", "2025-03-10 09:00", "2025-03-10 13:00") == [0, 1]


def test_yesterday():
    now = datetime.now(timezone.utc)
    write("days", (picture((now - timedelta(days=days)).timestamp() - NINE) for days in (3, 0)))
    assert len(dump("--from=yesterday", "days")) == 1


@pytest.mark.parametrize("arguments, cause", [
    (["--from=03/04/2025"], "Write 2025-04-03 or 2025-03-04"), (["--to=10.03.25"], "ambiguous"),
    (["--from=2025-02-30"], "no such date"), (["--from=2025-03-10 25:00"], "time of day"),
    (["--from=2025-03-10 09:00 CET"], "time of day"), (["--from=09:00"], "date is missing"),
    (["--from="], "not a date"), (["--from", b"\xff"], "not a date"),
    (["--from=2025-03-11", "--to=2025-03-10"], "later than --from"),
    (["--from", "2025-03-10", "09:00"], "in quotes")])
def test_wrong_times(arguments, cause):
    result = run(*arguments, "folder", status=2)
    assert result.stdout == "" and cause in result.stderr


@pytest.mark.parametrize("path", ["a", "a/1"])
def test_events_that_touch_the_range_are_whole(path):
    motion_file("a/1", 0, ".##.##.##.##.", step=1)
    assert spans(dump("--events", *between(3, 7), path)) == [(4, 6)]
    assert spans(dump("--events", *between(2.5, 7.5), path)) == [(1, 3), (4, 6), (7, 9)]
    [summary] = dump("--summary", *between(3, 7), path)
    assert (summary["records"], summary["events"]) == (4, {"motion": 1})


def test_an_event_is_followed_into_files_outside_the_range():
    for minute, pattern in enumerate(["......", "....##", "######", "######", "##....", ".#...."]):
        motion_file(f"a/{minute}", minute * 60, pattern, step=10)
    [event] = dump("--events", *between(200, 210), "a")
    assert (spans([event]), event["source"], event["end-source"]) == ([(100, 260)], "a/1", "a/4")
    assert not event["already-on"] and not event["unfinished"]


def test_a_range_between_two_records_has_the_event_that_spans_it():
    for i, state in enumerate(".##."):
        motion_file(f"a/snapshots/{i}", i * 20, state)
    motion_file("a/pieces/1", 0, "..##", step=8)
    motion_file("a/pieces/2", 32, "##..", step=8)
    assert spans(dump("--events", *between(27, 29), "a")) == [(16, 48), (20, 60)]


def test_an_alarm_that_is_always_on_is_followed_to_its_ends():
    for minute in range(0, 60, 5):
        motion_file(f"a/{minute}", minute * 60, "#" * 30, step=10)
    [event] = dump("--events", *between(1900, 1910), "a")
    assert spans([event]) == [(0, 3590)] and event["already-on"] and event["unfinished"]


def test_local_clocks_are_compared_as_they_stand(monkeypatch):
    monkeypatch.setenv("TZ", "Asia/Tokyo")
    write("a/1", map(wire.sony_jpeg, range(5)))
    for options in [], ["--timezone=Europe/Paris"]:
        records = dump("--from=2021-07-01 12:00:03", *options, "a")
        assert values(records, "local-time") == [f"2021-07-01T12:00:0{i}.000" for i in (3, 4)]


def test_an_empty_range_is_explained():
    motion_file("a/1", 0, ".#.")
    write("a/2", [picture(None, motion=True)])
    errors = run("--events", "--from=2025-03-11", "a").stderr
    assert "run from 2025-03-10T09:00:00.000Z to 2025-03-10T09:00:01.000Z" in errors
    assert "1 file that has no clock" in errors
    assert "No record lies in that range" in run("--from=2025-03-11", "a/1").stderr
    assert "no clock" in run("--from=2025-03-11", "a/2").stderr


def test_a_file_whose_clock_was_set_back_is_read_through():
    write("a/1", [picture(second, motion=second == 200) for second in (100, 200, 201, 0, 1)])
    assert spans(dump("--events", *between(150, 250), "a")) == [(200, 201)]


def test_a_file_whose_metadata_stops_before_its_end_is_read_through():
    filler = wire.jpeg(*[wire.segment(0xE5, bytes(60000))] * 20)
    write("a/1", [picture(0, motion=False), *[filler] * 2, picture(100, motion=True),
                  picture(101, motion=False), *[filler] * 3])
    assert spans(dump("--events", *between(90, 110), "a")) == [(100, 101)]


@pytest.mark.parametrize("path", ["a", "a/1"])
def test_an_alarm_is_found_at_every_time_that_the_clock_showed(path):
    times = [100, 101, 102, 40, 41, 5000, 5001, 42, 43]
    write("a/1", [picture(second, motion=0 < i < 8) for i, second in enumerate(times)])
    for start, count in (101.5, 1), (40.2, 1), (5000.5, 1), (42.2, 1), (43, 0), (70, 0), (900, 0):
        assert len(dump("--events", *between(start, start + 0.3), path)) == count, start


@pytest.mark.parametrize("path", ["a", "a/1"])
def test_a_camera_whose_clock_was_reset_is_found_at_the_true_time(path):
    year_2000 = 946684800 - NINE
    write("a/1", [picture(year_2000 + i, received=i, motion=i == 2) for i in range(5)])
    assert spans(dump("--events", *between(0, 10), path)) == [(2, 3)]
    assert spans(dump("--summary", path)) == [(0, 4)]
    assert len(dump(*between(1, 3), path)) == 2
    assert dump("--events", "--to=2001-01-01", path) == []


@pytest.mark.parametrize("options", [[], ["--timezone=Europe/Paris"]])
def test_the_hour_that_repeats_is_told_apart_by_the_time_of_reception(options):
    first = datetime.fromisoformat("2025-10-26T00:30:00+00:00").timestamp() - NINE
    for name, start in ("summer", first), ("winter", first + 3600):
        write(f"a/{name}", [picture(None, local=first + 7200 + i, received=start + i, motion=i == 1)
                            for i in range(3)])
    assert spans(dump("--events", *options, "a")) == [(first + 1, first + 2),
                                                      (first + 3601, first + 3602)]


def test_a_sparse_clock_that_is_seconds_off_runs_evenly():
    for name in range(3):
        write(f"a/{name}", [picture(i + 7, received=i, motion=i == 14) if i % 4 == 2
                            else picture(None, received=i) for i in range(8 * name, 8 * name + 8)])
    [summary] = dump("--summary", "a")
    assert (spans([summary]), summary["gaps"]) == ([(7, 30)], [])
    assert spans(dump("--events", "a")) == [(21, 25)]
    assert len(dump(*between(15, 17), "a")) == 2
