# SPDX-License-Identifier: LGPL-2.1-or-later
"""What cammetasrc costs: CPU beside a bare rtspsrc chain, 100 cameras, and 1,000 reconnections.

    source_bench.py [cpu] [cameras] [reconnections]

The cameras replay RTP packets that were encoded beforehand, from another process, so that the
machine's time goes to the client.
"""

import ctypes
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

SINK = "fakesink sync=false async=false enable-last-sample=false"
# Each thread's cache of freed blocks fills slowly, which would look like a leak.
WITHOUT_CACHES = {"G_SLICE": "always-malloc", "GLIBC_TUNABLES": "glibc.malloc.tcache_count=0"}


@contextmanager
def cameras(width: int, height: int, kilobits: int) -> Iterator[str]:
    """Yields the host and port of a server with Axis metadata in H.264 at 25 frames a second."""
    with tempfile.TemporaryDirectory() as folder:
        packets = Path(folder, "packets")
        # The simulated picture is too plain to need the bit rate, so the encoder pads it.
        encode = (f"cammetatestsrc num-buffers=50 ! video/x-raw,format=I420,width={width},"
                  f"height={height} ! x264enc bitrate={kilobits} speed-preset=ultrafast "
                  "tune=zerolatency key-int-max=25 option-string=filler=1 ! cammetainsert "
                  "format=axis ! rtph264pay config-interval=-1 ! rtpstreampay ! filesink")
        subprocess.run(["gst-launch-1.0", "-q", *encode.split(), f"location={packets}"], check=True)
        program = Path(__file__).with_name("replay_camera.py")
        with subprocess.Popen([sys.executable, program, packets], stdout=subprocess.PIPE,
                              text=True) as server:
            try:
                assert server.stdout
                yield server.stdout.readline().strip()
            finally:
                server.kill()


@contextmanager
def playing(description: str) -> Iterator[Any]:
    pipeline = Gst.parse_launch(description)
    pipeline.set_state(Gst.State.PLAYING)
    # Nobody reads the messages, which would otherwise pile up.
    pipeline.get_bus().set_flushing(True)
    try:
        yield pipeline
    finally:
        pipeline.set_state(Gst.State.NULL)


def wait_for(condition: Callable[[], bool], seconds: float) -> None:
    deadline = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.2)


def counts(pipeline: Any, name: str) -> list[int]:
    return [child.props.stats.get_value(name) for child in pipeline.children
            if child.get_factory().get_name() == "cammetasrc"]


def resources() -> tuple[float, int, int]:
    """Resident memory in MiB, threads and descriptors."""
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return (pages * os.sysconf("SC_PAGE_SIZE") / 2**20, len(os.listdir("/proc/self/task")),
            len(os.listdir("/proc/self/fd")))


def heap_in_use() -> float:
    """In MiB. Unlike resident memory, it leaves out the free space in each thread's arena."""
    class Mallinfo(ctypes.Structure):
        _fields_ = [("values", ctypes.c_size_t * 10)]

    mallinfo = ctypes.CDLL(None).mallinfo2
    mallinfo.restype = Mallinfo
    values = mallinfo().values
    mapped, allocated = values[4], values[7]
    return float(mapped + allocated) / 2**20


def verdict(is_met: bool) -> str:
    return "met" if is_met else "MISSED"


def cpu_seconds(pid: int) -> float:
    return sum(int(task.joinpath("schedstat").read_text().split()[0])
               for task in Path(f"/proc/{pid}/task").iterdir()) / 1e9


def cpu_shares(lines: list[str]) -> list[float]:
    """The share of a core that each pipeline takes. They run at once, to meet the same machine."""
    clients = []
    try:
        for line in lines:
            clients.append(subprocess.Popen(["gst-launch-1.0", "-q", *line.split()]))
            time.sleep(0.3)
        # Long enough for the costs of starting to be over.
        time.sleep(6)
        before = [cpu_seconds(client.pid) for client in clients]
        time.sleep(5)
        return [(cpu_seconds(client.pid) - start) / 5 for client, start in zip(clients, before)]
    finally:
        for client in clients:
            client.kill()
            client.wait()


def compare_cpu(megabits: int, protocol: str, count: int = 8) -> float:
    """One camera alone takes so little that the scheduler's choices would swamp the result."""
    with cameras(1920, 1080, megabits * 1000) as host:
        options = f"protocols={protocol} latency=200"
        lines = [f"cammetasrc uri=rtsp://{host}/ {options} ! {SINK} " * count,
                 f"rtspsrc location=rtsp://{host}/ {options} ! rtph264depay ! h264parse ! "
                 f"{SINK} " * count]
        # The one that starts first gets its frames first, so they take turns.
        samples = [cpu_shares(lines[::order])[::order] for order in (1, -1) * 4]
    ours, peer = (statistics.median(column) / count for column in zip(*samples))
    ratios = sorted(sample[0] / sample[1] for sample in samples)
    ratio = statistics.median(ratios)
    print(f"1080p at {megabits} Mbit/s over {protocol}: cammetasrc {ours:.2%} of a core, rtspsrc "
          f"chain {peer:.2%}; ratio {ratio:.2f} ({ratios[0]:.2f} to {ratios[-1]:.2f})")
    return ratio


def measure_cpu() -> None:
    worst = max(compare_cpu(6, protocol) for protocol in ("udp", "tcp"))
    print(f"at most 1.15  {verdict(worst <= 1.15)}")
    # What cammetasrc adds is paid for each frame, so it weighs more on a leaner stream.
    compare_cpu(2, "udp")


def measure_cameras(count: int = 100, frames: int = 250) -> None:
    with cameras(160, 120, 64) as host:
        with playing(f"cammetasrc uri=rtspt://{host}/ ! {SINK}") as first:
            wait_for(lambda: counts(first, "frames")[0] > 0, 30)
        memory, threads, descriptors = resources()
        line = f"cammetasrc uri=rtspt://{host}/{frames} reconnect=false ! {SINK} "
        with playing(line * count) as pipeline:
            wait_for(lambda: min(counts(pipeline, "frames")) >= frames // 2, 60)
            busy = resources()
            wait_for(lambda: min(counts(pipeline, "records")) >= frames, 20)
            lost = count * frames - sum(counts(pipeline, "records"))
    print(f"{count} cameras of 160x120, {frames} frames each: {lost} lost  {verdict(lost == 0)}")
    print(f"for each camera: {(busy[1] - threads) / count:.1f} threads, "
          f"{(busy[0] - memory) / count:.2f} MiB, "
          f"{(busy[2] - descriptors) / count:.1f} descriptors")


def measure_reconnections(count: int = 50, total: int = 1000) -> None:
    """Each connection brings three frames and is then closed by the camera."""
    def lowest_until(goal: int) -> list[float]:
        # The figures swing with the number of connections that are open at the moment.
        samples = []
        deadline = time.monotonic() + 120
        while sum(counts(pipeline, "connections")) < goal and time.monotonic() < deadline:
            samples.append((*resources(), heap_in_use()))
            time.sleep(0.05)
        return [min(column) for column in zip(*samples)]

    warm_up = 4 * count
    with cameras(160, 120, 64) as host:
        with playing(f"cammetasrc uri=rtspt://{host}/3 latency=0 ! {SINK} " * count) as pipeline:
            lowest_until(warm_up - 2 * count)
            first = lowest_until(warm_up)
            lowest_until(warm_up + total - 2 * count)
            last = lowest_until(warm_up + total)
            made = sum(counts(pipeline, "connections")) - warm_up
    print(f"{made} reconnections of {count} cameras: heap {first[3]:.1f} -> {last[3]:.1f} MiB, "
          f"resident {first[0]:.1f} -> {last[0]:.1f} MiB, "
          f"threads {first[1]} -> {last[1]}, descriptors {first[2]} -> {last[2]}")


def main() -> None:
    Gst.init([])
    parts: dict[str, Callable[[], None]] = {
        "cpu": measure_cpu, "cameras": measure_cameras, "reconnections": measure_reconnections}
    if "--here" in sys.argv:
        parts[sys.argv[1]]()
        return
    # Each part gets a process of its own, so that none inherits the memory of another.
    for name in sys.argv[1:] or parts:
        extra = WITHOUT_CACHES if name == "reconnections" else {}
        subprocess.run([sys.executable, __file__, name, "--here"], check=True,
                       env={**os.environ, **extra})


if __name__ == "__main__":
    main()
