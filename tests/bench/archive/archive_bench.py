# SPDX-License-Identifier: LGPL-2.1-or-later
"""Searches of an archive: beside ffmpeg -c copy, and time and memory for a month and for ten.

One ten-minute clip is recorded. The others are copies whose digests are moved in time, as
docs/digest.md describes them. The copies for the months have a hole in place of their frames.
"""

import hashlib
import os
import statistics
import struct
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

FIRST_FRAME = datetime.fromisoformat("2025-03-10T09:00:00+00:00")
CLIP_SECONDS = 600
CLIPS_IN_FOUR_HOURS = 24
CLIPS_IN_A_MONTH = 30 * 144
RUNS = 5
SEAL = struct.Struct(">IIIQQ16s16s")
ORIGIN_OFFSET = 25


def record(target: Path, kilobits: int, seconds: int) -> None:
    """The picture is tiny for speed, and the encoder pads it to the bit rate."""
    pipeline = (
        f"cammetatestsrc num-buffers={seconds * 25} start-time={FIRST_FRAME.isoformat()}"
        f" ! video/x-raw,format=I420,width=160,height=120 ! x264enc bitrate={kilobits}"
        " speed-preset=ultrafast tune=zerolatency key-int-max=25 threads=1 option-string=filler=1"
        " ! cammetaclipsink max-size-time=0"
    )
    subprocess.run(["gst-launch-1.0", "-q", *pipeline.split(), f"location={target}"], check=True)


def write_later_copies(clip: Path, folder: Path, count: int) -> None:
    """Each copy holds all that a search reads of a finished clip."""
    folder.mkdir(parents=True)
    with clip.open("rb") as file:
        file.seek(-SEAL.size, os.SEEK_END)
        seal = file.read()
        series_size, outline_size, head_size, index_offset, size, _, text = SEAL.unpack(seal)
        head = os.pread(file.fileno(), head_size, 0)
        series_offset = size - SEAL.size - outline_size - series_size
        index = os.pread(file.fileno(), min(4096, series_offset - index_offset), index_offset)
        series = os.pread(file.fileno(), series_size, series_offset)
        outline = bytearray(os.pread(file.fileno(), outline_size, series_offset + series_size))
    [origin] = struct.unpack_from(">q", outline, ORIGIN_OFFSET)
    for i in range(count):
        struct.pack_into(">q", outline, ORIGIN_OFFSET, origin + i * CLIP_SECONDS * 10**6)
        checksum = hashlib.md5(head + index + outline + seal[:28]).digest()
        with (folder / f"{i}.mp4").open("wb") as copy:
            for offset, part in (0, head), (index_offset, index), (
                    series_offset, series + outline + seal[:28] + checksum + text):
                os.pwrite(copy.fileno(), part, offset)


class Run(NamedTuple):
    seconds: float
    # On all cores together.
    cpu_seconds: float
    peak_mib: float
    lines: int


def measure(*command: str | Path) -> Run:
    # With a pipe, the command would wait for this script to read it.
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=output) as process:
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        seconds = time.perf_counter() - start
        if process.returncode != 0:
            sys.exit(f"{command[0]} failed")
        output.seek(0)
        return Run(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024,
                   sum(1 for _ in output))


def three_minutes(after: timedelta) -> list[str]:
    start = FIRST_FRAME + after
    return ["--from", start.isoformat(), "--to", (start + timedelta(minutes=3)).isoformat()]


def compare(title: str, clips: list[Path], searches: list[tuple[str, list[str], float]]) -> None:
    # One process for all files is ffmpeg at its fastest.
    playlist = clips[0].with_suffix(".txt")
    playlist.write_text("".join(f"file '{clip}'\n" for clip in clips))
    ffmpeg = ["ffmpeg", "-nostdin", "-v", "error", "-f", "concat", "-safe", "0", "-auto_convert",
              "0", "-i", str(playlist), "-c", "copy", "-f", "null", "-"]
    commands = [ffmpeg] + [["cammeta-dump", "--events", "--json", *each[1]] for each in searches]
    runs = [[measure(*command) for command in commands] for _ in range(RUNS)]
    peer, *ours = (Run(*map(statistics.median_low, zip(*each))) for each in zip(*runs))
    print(f"{title}: ffmpeg -c copy -f null takes {peer.seconds:.2f} s")
    for (name, _, bound), run in zip(searches, ours):
        ratio = run.seconds / peer.seconds
        print(f"  {name}: {run.lines} events in {run.seconds:.3f} s, ratio {ratio:.3f}"
              f" ({run.cpu_seconds / peer.cpu_seconds:.3f} in CPU time), at most {bound:.2f}"
              f"  {'met' if run.lines > 0 and ratio <= bound else 'MISSED'}")


def compare_finished_clips(folder: Path, kilobits: int) -> Path:
    clip = folder / f"{kilobits}.mp4"
    record(clip, kilobits, CLIP_SECONDS)
    archive = folder / f"hours-{kilobits}"
    write_later_copies(clip, archive, CLIPS_IN_FOUR_HOURS)
    compare(f"four hours of finished clips at {kilobits} kbit/s", [clip] * CLIPS_IN_FOUR_HOURS,
            [("all events", [str(archive)], 0.05),
             ("three minutes", [*three_minutes(timedelta(hours=2)), str(archive)], 0.05)])
    return clip


def compare_other_files(folder: Path, clip: Path) -> None:
    archive = folder / "remuxed"
    archive.mkdir()
    copies = [folder / "remuxed.mp4"] * 2
    subprocess.run(["ffmpeg", "-nostdin", "-v", "error", "-i", clip, "-c", "copy", copies[0]],
                   check=True)
    for i, copy in enumerate(copies):
        os.link(copy, archive / f"{i}.mp4")
    compare("two such files with no digest", copies,
            [("all events", [str(archive)], 0.8),
             ("three minutes", [*three_minutes(timedelta(minutes=2)), str(archive)], 0.8)])


def measure_months(folder: Path, clip: Path) -> None:
    """The simulated camera has an event every second, so the long search asks for one kind."""
    months = folder / "months"
    write_later_copies(clip, months / "0", CLIPS_IN_A_MONTH)
    for camera in range(1, 10):
        (months / str(camera)).mkdir()
        for path in (months / "0").iterdir():
            os.link(path, months / str(camera) / path.name)
    for name, archive in ("a month", months / "0"), ("ten cameras' month", months):
        for search, options in ("tampering", ["--trigger=tamper"]), (
                "all events of three minutes", three_minutes(timedelta(days=15))):
            run = measure("cammeta-dump", "--events", "--csv", *options, archive)
            print(f"{name}, {search}: {run.lines - 1} events in {run.seconds:.2f} s,"
                  f" {run.peak_mib:.0f} MiB")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        small = compare_finished_clips(folder, 500)
        compare_other_files(folder, compare_finished_clips(folder, 6000))
        measure_months(folder, small)


if __name__ == "__main__":
    main()
