# SPDX-License-Identifier: LGPL-2.1-or-later
"""What cammetasrc costs: CPU beside its peers, an alarm's delay, 100 cameras, 1,000 reconnections.

    source_bench.py [cpu] [recorder] [delay] [cameras] [reconnections]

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

sys.path.append(str(Path(__file__).parents[2] / "support"))
from scripted_camera import ScriptedCamera  # noqa: E402

LAUNCH = "gst-launch-1.0 -q "
# One camera alone takes so little that the scheduler's choices would swamp the result.
CAMERAS = 8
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


def check_recordings(folder: Path) -> None:
    """A recorder that wrote less than its peer would look cheap."""
    ours, peer = (sum(path.stat().st_size for path in folder.glob(f"{side}-*"))
                  for side in ("ours", "peer"))
    assert ours >= 0.9 * peer, f"{ours} bytes were recorded, and {peer} by the peer"


def cpu_shares(sides: list[list[str]]) -> list[float]:
    """The share of a core that each side's commands take. All run at once, on the same machine."""
    clients: list[list[subprocess.Popen[bytes]]] = [[] for _ in sides]

    def used() -> list[float]:
        return [sum(cpu_seconds(client.pid) for client in side) for side in clients]

    with tempfile.TemporaryDirectory() as folder:
        try:
            for side, commands in zip(clients, sides):
                side += [subprocess.Popen(command.split(), cwd=folder) for command in commands]
                time.sleep(0.3)
            # Long enough for the costs of starting, and for ffmpeg's probing, to be over.
            time.sleep(7)
            before = used()
            time.sleep(5)
            shares = [(after - start) / 5 for after, start in zip(used(), before)]
            check_recordings(Path(folder))
            return shares
        finally:
            for client in sum(clients, []):
                client.kill()
                client.wait()


def compare_cpu(name: str, ours: list[str], peer: list[str], target: float | None) -> None:
    # The side that starts first gets its frames first, so they take turns.
    samples = [cpu_shares([ours, peer][::order])[::order] for order in (1, -1) * 3]
    shares = [statistics.median(column) / CAMERAS for column in zip(*samples)]
    ratios = sorted(sample[0] / sample[1] for sample in samples)
    ratio = statistics.median(ratios)
    print(f"{name}: {shares[0]:.2%} of a core beside {shares[1]:.2%}; ratio {ratio:.2f} "
          f"({ratios[0]:.2f} to {ratios[-1]:.2f})",
          f"at most {target}  {verdict(ratio <= target)}" if target else "", flush=True)


def measure_cpu() -> None:
    for protocol, target in ("tcp", 0.8), ("udp", None):
        with cameras(1920, 1080, 6000) as host:
            options = f"protocols={protocol} latency=200"
            ours = f"cammetasrc uri=rtsp://{host}/ {options} ! {SINK} "
            peer = (f"rtspsrc location=rtsp://{host}/ {options} ! rtph264depay ! h264parse ! "
                    f"{SINK} ")
            compare_cpu(f"cammetasrc beside an rtspsrc chain, over {protocol}",
                        [LAUNCH + ours * CAMERAS], [LAUNCH + peer * CAMERAS], target)


def measure_recorder() -> None:
    """The camera's motion comes so often that the gate stays open."""
    with cameras(1920, 1080, 6000) as host:
        ours = [f"cammetasrc uri=rtsp://{host}/ ! cammetagate ! "
                f"cammetaclipsink location=ours-{n}-%05d.mp4 " for n in range(CAMERAS)]
        peer = [f"ffmpeg -nostdin -v error -rtsp_transport tcp -i rtsp://{host}/ -c copy "
                f"-movflags frag_keyframe peer-{n}.mp4" for n in range(CAMERAS)]
        compare_cpu("recorders in one process beside ffmpeg -c copy", [LAUNCH + "".join(ours)],
                    peer, 1.35)
        compare_cpu("recorders with a process each", [LAUNCH + line for line in ours], peer, None)


def measure_delay(alarms: int = 20) -> None:
    """Each alarm is sent just before a frame, with which its message leaves."""
    sent: list[float] = []
    posted: list[float] = []

    def note_packet(track: str, _frame: int) -> bool:
        if track == "events":
            sent.append(time.monotonic())
        return False

    def note_message(_bus: Any, message: Any) -> Any:
        if message.has_name("cammeta-event"):
            posted.append(time.monotonic())
        return Gst.BusSyncReply.DROP

    motion = [frame for frame in range(50, 50 + 10 * alarms) if frame % 10 < 5]
    with ScriptedCamera(motion=motion, says_initial_state=False, is_lost=note_packet) as camera:
        pipeline = Gst.parse_launch(f"cammetasrc uri={camera.url} latency=2000 ! {SINK}")
        pipeline.get_bus().set_sync_handler(note_message)
        pipeline.set_state(Gst.State.PLAYING)
        wait_for(lambda: len(posted) == 2 * alarms, 30)
        pipeline.set_state(Gst.State.NULL)
    delays = [(end - start) * 1000 for start, end in zip(sent, posted, strict=True)]
    print(f"from an alarm's packet to its message, with latency=2000: median "
          f"{statistics.median(delays):.1f} ms, longest {max(delays):.1f} ms")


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
        "cpu": measure_cpu, "recorder": measure_recorder, "delay": measure_delay,
        "cameras": measure_cameras, "reconnections": measure_reconnections}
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
