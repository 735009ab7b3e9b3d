# SPDX-License-Identifier: LGPL-2.1-or-later
"""A range finds what a full scan finds in it, and a digest gives what the frames give."""

import csv
import os
import random
import shutil
from pathlib import Path

import pytest

from footage import SIGNATURE, record, recorder, spoil_digests
from recordings import NINE, between, camera, launch, seconds, spans, stored
from tool import dump, ffmpeg, objects, run, values

CLOCKS = ["steady", "late", "sparse", "stepping", "received", "reset", "jittery"]
# Each clock twice, and an event that ends before it begins. CAMMETA_SEEDS asks for more.
SEEDS = sorted({*range(int(os.environ.get("CAMMETA_SEEDS", 2 * len(CLOCKS)))), 24})


def random_file(rng, clock, start, step, state):
    """The records, and the true times of those that have motion."""
    count = rng.randint(20, 50)
    first, last = (rng.choice([0, 0, 5]), count - rng.choice([0, 0, 5]))
    clock_begins = rng.randint(6, 14) if clock == "late" else 0
    is_mute = rng.random() < 0.15
    records, alarm_times, error = [], [], 0
    for i in range(count):
        now = start + i * step
        for alarm in state:
            state[alarm] ^= rng.random() < (0.1 if alarm == "motion" else 0.005)
        if clock == "stepping" and rng.random() < 0.05:
            error = 0 if error else rng.choice([-3600, -20, 45, 10**6])
        time = now + error + (rng.randint(0, 9) / 1000 if clock == "jittery" else 0)
        fields = {} if is_mute else dict(state)
        if not first <= i < last or (clock == "sparse" and i % 3):
            records.append(None)
            continue
        if clock in ("received", "reset"):
            fields["received"] = now
        shown = None if i < clock_begins or clock == "received" else time
        records.append(stored(-8 * 10**8 + time if clock == "reset" else shown, **fields))
        if fields.get("motion"):
            alarm_times.append(time)
    return records, alarm_times


def random_archive(rng, clock, containers):
    """Returns times at which an event must be found, and the archive's length."""
    step = rng.choice([0.04, 0.2, 2, 5, 5])
    state = {"motion": False, "tamper": rng.random() < 0.5}
    start, pipeline, kinds, alarm_times = 0, "", {}, []
    for name in rng.sample(range(100), 12):
        records, times = random_file(rng, clock, start, step, state)
        kind = rng.choice(containers)
        path = Path(f"a/{name}.{'mp4' if kind == 'mp4' else 'mkv'}")
        pipeline += recorder(path, records, step, gop=rng.choice([1, 7, 25]))
        kinds[path] = kind
        alarm_times += times if kind != "cut" else []
        start += (len(records) + rng.choice([0, 0, 0, 0, -8, 30, 2000])) * step
    launch(pipeline)
    for path, kind in kinds.items():
        if kind == "cut":
            os.truncate(path, int(path.stat().st_size * rng.uniform(0.6, 0.95)))
        elif kind == "ts":
            ffmpeg("-i", path, "-c", "copy", path.with_suffix(".ts"))
            path.unlink()
    return alarm_times, start


@pytest.mark.parametrize("seed", SEEDS)
def test_a_range_finds_what_a_full_scan_finds(seed):
    rng = random.Random(seed)
    clock = CLOCKS[seed % len(CLOCKS)]
    containers = ["mp4", "mkv"] * 3 + (["cut", "cut", "ts"] if seed % 2 else [])
    alarm_times, length = random_archive(rng, clock, containers)
    everything = dump("--events", "a")
    ranges = [(time - 0.001, time + 0.001) for time in rng.sample(alarm_times, 2)]
    ranges += [(start := round(rng.uniform(0, length), 2), start + rng.choice([1, 100]))]

    answers = []
    for start, end in ranges:
        answers.append(dump("--events", "--summary", *between(start, end), "a"))
        found = [each for each in answers[-1] if "kind" in each]
        inside = [event for event, (on, off) in zip(everything, spans(everything))
                  if on < end and (off > start or (off == start and event["unfinished"]))]
        # While the clock steps, an alarm is also on at times outside its start and its end.
        assert found == (inside if clock != "stepping" else
                         [event for event in everything if event in inside or event in found])
        assert end - start >= 1 or "motion" in values(found, "kind")

    spoil_digests("a")
    assert dump("--events", "a") == everything
    for (start, end), answer in zip(ranges[1:], answers[1:]):
        assert dump("--events", "--summary", *between(start, end), "a") == answer


@pytest.mark.parametrize("maker, suffix, rate, encoder", [
    ("native", "mp4", 30, "bframes=2 b-adapt=false"), ("sony", "mkv", 30, "tune=zerolatency"),
    ("axis", "mp4", 25, "bframes=2 b-adapt=false option-string=open-gop=1")])
def test_the_digest_gives_what_the_frames_give(maker, suffix, rate, encoder):
    # Summer time ends during the recording.
    launch(f"{camera(8 * rate, rate, encoder, start='2025-10-26T02:59:55+02:00')}"
           f" ! cammetainsert format={maker} ! h264parse ! cammetaclipsink store-records=false"
           f" max-size-time=3000000000 location=a/%d.{suffix}")
    paris = ["--timezone=Europe/Paris"]
    range_ = ["--from=2025-10-26T00:59:56.5Z", "--to=2025-10-26T00:59:59.1Z", *paris]

    def answers():
        for options in ([], paris, range_, ["--trigger=any", "--timezone=Asia/Kolkata"],
                        ["--trigger=window-2+outputs+objects", "--model=SNC-RZ25"]):
            yield dump("--events", "--summary", "--timeline=t.svg", *options, "a")
            yield Path("t.svg").read_text()
            yield dump("--events", "--summary", *options, f"a/1.{suffix}")

    assert all(path.read_bytes().endswith(SIGNATURE) for path in Path("a").iterdir())
    from_digests = list(answers())
    assert len(from_digests[0]) > 3 and len(from_digests[6]) > 1
    spoil_digests("a")
    assert list(answers()) == from_digests


def motion_records(start, pattern, step=1):
    return [stored(start + i * step, **({} if c == "?" else {"motion": c == "#"}))
            for i, c in enumerate(pattern)]


@pytest.mark.parametrize("suffix", ["mp4", "mkv"])
def test_a_search_reads_no_frame_until_the_file_is_changed(suffix):
    path = Path(f"a/1.{suffix}")
    record(path, motion_records(0, "." * 20 + "##" + "." * 20), step=1)
    whole = path.read_bytes()
    # Only a reader of the frames sees that the motion begins a second later.
    edited = whole.replace(motion_records(20, "#")[0], motion_records(20, ".")[0], 1)
    other_header = edited.replace(b"cammetaclipsink", b"another program").replace(b"isom", b"iso2")
    for content, start in (edited, 20), (edited + bytes(9), 21), (edited[:-1], 21), (
            other_header, 21):
        path.write_bytes(content)
        assert spans(dump("--events", *between(15, 25), "a")) == [(start, 22)]

    path.write_bytes(whole)
    ffmpeg("-i", path, "-c", "copy", "-t", "10", f"short.{suffix}")
    assert dump("--events", f"short.{suffix}") == []


def test_gstreamer_is_started_only_for_a_file_without_a_digest():
    record("a/1.mp4", motion_records(0, ".#."), step=1)
    for has_digest in True, False:
        if not has_digest:
            spoil_digests("a")
        result = run("--events", "--json", "a", env={**os.environ, "GST_DEBUG": "GST_INIT:4"})
        assert spans(objects(result.stdout)) == [(1, 2)]
        assert ("GST_INIT" in result.stderr) != has_digest


@pytest.mark.parametrize("name", ['a"b', "a\\b", "a\tb\x7f\x9b", "T\u00fcr: {1}"])
def test_the_name_of_a_finished_clip_stays_text_in_json(name):
    record("a/1.mp4", motion_records(0, ".#."), step=1)
    os.rename("a", name)
    output = run("--events", "--json", name).stdout
    assert values(objects(output), "source") == [f"{name}/1.mp4"]
    assert output.rstrip("\n").isprintable()


def test_a_file_that_was_cut_short_is_searched_and_named():
    record("a/1.mkv", motion_records(0, "." * 10 + "##" + "." * 80), step=1)
    os.truncate("a/1.mkv", Path("a/1.mkv").stat().st_size // 2)
    result = run("--events", "--json", *between(9, 11), "a")
    assert spans(objects(result.stdout)) == [(10, 12)] and "cut short" in result.stderr


def test_an_alarm_is_followed_through_distant_files_that_do_not_mention_it():
    patterns = [".####", *["?????"] * 30, "##..."]
    launch("".join(recorder(f"a/{i}.mp4", motion_records(i * 25, pattern, 5), step=5, gop=1)
                   for i, pattern in enumerate(patterns)))
    assert spans(dump("--events", *between(400, 401), "a")) == [(5, 785)]
    os.renames("a/0.mp4", "b/0.mp4")
    spoil_digests("b")
    os.rename("b/0.mp4", "a/0.mp4")
    assert spans(dump("--events", *between(400, 401), "a")) == [(5, 785)]


def test_distant_digests_are_not_read():
    damaged = stored(0, motion=True)[:-1] + b"\3\x7f"
    record("a/1.mp4", [*motion_records(0, ".#."), damaged], step=1)
    for name, start in (2, 7200), (3, 14400):
        record(f"a/{name}.mp4", motion_records(start, ".#."), step=1)
    assert "Damaged metadata in 1 frame" in run("--events", "a").stderr
    assert run("--events", *between(14400, 14410), "a").stderr == ""
    assert "run from 2025-03-10T09:00:00.000Z to 2025-03-10T13:00:02.000Z" in run(
        "--events", *between(20000, 20010), "a").stderr


@pytest.mark.parametrize("has_digest", [True, False])
def test_every_output_times_the_records_before_the_clock_begins(has_digest):
    record("a/1.mp4", motion_records(0, "." * 25, 0.2), step=0.2)
    record("a/2.mp4", [stored(5 + i * 0.2 if i >= 20 else None, motion=5 <= i < 10)
                       for i in range(30)], step=0.2)
    if not has_digest:
        spoil_digests("a")
    shutil.copy("a/2.mp4", "named.mp4")
    for path in "a", "named.mp4":
        assert spans(dump("--events", *between(6, 6.5), path)) == [(6, 7)]
        assert "2025-03-10T09:00:06.000Z" in run("--events", path).stdout
        [row] = csv.DictReader(run("--events", "--csv", path).stdout.splitlines())
        assert row["start"] == "2025-03-10 09:00:06"
        assert row["end-utc-time"] == "2025-03-10T09:00:07.000Z"
        assert values(dump(*between(6, 7), path), "motion") == [True] * 5
        assert dump("--summary", *between(6, 7), path)[0]["records"] == 5
    [summary] = dump("--summary", "a")
    assert summary["gaps"] == [] and seconds(summary, "end") == 10.8
    assert summary["start-unix-us"] == NINE * 10**6
