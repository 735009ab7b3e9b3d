# SPDX-License-Identifier: LGPL-2.1-or-later
"""A search of ten 100 MB MP4 files beside ffmpeg -c copy, and its memory for many small files."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

FILES = 10
FILE_SECONDS = 133
FIRST_FRAME = datetime.fromisoformat("2025-03-10T09:00:00+00:00")
RUNS = 5


def record(target: Path, start: datetime, frames: int) -> None:
    """The picture is tiny for speed, and the encoder pads it to a 1080p camera's 6 Mbit/s."""
    pipeline = (
        f"cammetatestsrc num-buffers={frames} start-time={start.isoformat()}"
        " ! video/x-raw,format=I420,width=160,height=120 ! x264enc bitrate=6000"
        " speed-preset=ultrafast tune=zerolatency key-int-max=25 threads=1 option-string=filler=1"
        " ! cammetainsert format=axis ! mp4mux ! filesink"
    )
    subprocess.run(["gst-launch-1.0", "-q", *pipeline.split(), f"location={target}"], check=True)


def measure(command: list[str]) -> tuple[float, float, int]:
    """Seconds, peak memory in MiB, and lines of output."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        lines = sum(1 for _ in process.stdout or ())
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"{command[0]} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024, lines


def compare_with_ffmpeg(folder: Path) -> None:
    archive = folder / "large"
    archive.mkdir()
    for i in range(FILES):
        start = FIRST_FRAME + timedelta(seconds=i * FILE_SECONDS)
        record(archive / f"{i}.mp4", start, FILE_SECONDS * 25)
    megabytes = sum(path.stat().st_size for path in archive.iterdir()) / 10**6
    # One process for all files is ffmpeg at its fastest.
    playlist = folder / "files.txt"
    playlist.write_text("".join(f"file 'large/{i}.mp4'\n" for i in range(FILES)))
    ffmpeg = ["ffmpeg", "-nostdin", "-v", "error", "-f", "concat", "-auto_convert", "0",
              "-i", str(playlist), "-c", "copy", "-f", "null", "-"]
    search = ["cammeta-dump", "--events", "--json", str(archive)]
    middle = FIRST_FRAME + timedelta(seconds=700)
    limits = ["--from", middle.isoformat(), "--to", (middle + timedelta(seconds=10)).isoformat()]

    runs = [[measure(command) for command in (ffmpeg, search, search + limits)]
            for _ in range(RUNS)]
    peer, *ours = (statistics.median(run[i][0] for run in runs) for i in range(3))
    print(f"ffmpeg -c copy -f null, {FILES} files, {megabytes:.0f} MB: {peer:.3f} s")
    for name, seconds, (_, _, events), bound in zip(("all events", "a ten-second range"), ours,
                                                    runs[0][1:], (0.6, 0.25)):
        verdict = "met" if events > 0 and seconds <= bound * peer else "MISSED"
        print(f"{name}: {events} events in {seconds:.3f} s,"
              f" ratio {seconds / peer:.2f}, at most {bound:.2f}  {verdict}")


def measure_memory(folder: Path) -> None:
    """The clip has no alarm, so no events are kept."""
    clip = folder / "calm.mp4"
    record(clip, FIRST_FRAME, 10)
    archive = folder / "small"
    archive.mkdir()
    present = 0
    for count in 100, 5000:
        for i in range(present, count):
            os.link(clip, archive / f"{i}.mp4")
        present = count
        seconds, memory, _ = measure(["cammeta-dump", "--summary", str(archive)])
        print(f"{count} small files: {seconds:.2f} s, peak memory {memory:.1f} MiB")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        compare_with_ffmpeg(Path(folder))
        measure_memory(Path(folder))


if __name__ == "__main__":
    main()
