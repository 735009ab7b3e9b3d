#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs a pipeline and prints what the camera says: each beginning and end of an alarm and,
if the pipeline has an appsink named "frames", the record of each frame.

    listener.py filesrc location=clip.mkv ! matroskademux ! h264parse ! cammetaparse ! fakesink

Needs python3-gst-1.0, and nothing of cammeta's but the plugin.
"""

import signal
import sys

import gi  # type: ignore

gi.require_version("Gst", "1.0")
from gi.repository import GLib, Gst  # type: ignore  # noqa: E402

SIMULATED_CAMERA = (
    "cammetatestsrc num-buffers=100 ! jpegenc ! cammetainsert format=vivotek ! cammetaparse ! "
    "jpegdec ! appsink name=frames"
)


def windows_of(record: Gst.Structure) -> list[Gst.Structure]:
    # A field that the camera did not send is absent, and get_value() gives None.
    return list(record.get_value("windows") or [])


def describe(event: Gst.Structure) -> str:
    """Such as "motion window 2 begin". An event has at most one of the four details."""
    words = [event.get_string("kind")]
    words += [f"{name} {event.get_value(name)}" for name in ("window", "port", "rule", "text")
              if event.has_field(name)]
    words.append(event.get_string("state"))
    if event.has_field("interrupted"):
        words.append("(interrupted)")
    return " ".join(words)


def write(line: str) -> None:
    """In one piece, because two threads print."""
    sys.stdout.write(line + "\n")
    sys.stdout.flush()


def on_frame(sink: Gst.Element) -> Gst.FlowReturn:
    """Called on the streaming thread."""
    sample = sink.emit("pull-sample")
    if sample is None:
        return Gst.FlowReturn.EOS
    meta = sample.get_buffer().get_custom_meta("GstCamMeta")
    if meta is not None:
        record = meta.get_structure()
        levels = [f" {w.get_value('id')}={w.get_value('level')}"
                  for w in windows_of(record) if w.has_field("level")]
        time = record.get_string("utc-time") or record.get_string("local-time") or "-"
        write(f"frame  {time}  levels" + "".join(levels))
    return Gst.FlowReturn.OK


def run(pipeline: Gst.Pipeline) -> int:
    loop = GLib.MainLoop()
    status = 0

    def on_message(_bus: Gst.Bus, message: Gst.Message) -> None:
        nonlocal status
        if message.has_name("cammeta-event"):
            event = message.get_structure()
            write(f"event  {event.get_string('time')}  {describe(event)}")
        elif message.type == Gst.MessageType.ERROR:
            print(f"{message.src.get_name()}: {message.parse_error()[0].message}", file=sys.stderr)
            status = 1
            loop.quit()
        elif message.type == Gst.MessageType.EOS:
            loop.quit()

    def on_interrupt() -> bool:
        """Ends the stream, so that files are closed properly."""
        pipeline.send_event(Gst.Event.new_eos())
        return False

    sink = pipeline.get_by_name("frames")
    if sink is not None:
        sink.set_property("emit-signals", True)
        sink.connect("new-sample", on_frame)
    bus = pipeline.get_bus()
    bus.add_signal_watch()
    bus.connect("message", on_message)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    GLib.unix_signal_add(GLib.PRIORITY_DEFAULT, signal.SIGINT, on_interrupt)

    # If this fails, the bus says why.
    pipeline.set_state(Gst.State.PLAYING)
    loop.run()
    pipeline.set_state(Gst.State.NULL)
    return status


def main(words: list[str]) -> int:
    Gst.init([])
    try:
        pipeline = Gst.parse_launchv(words) if words else Gst.parse_launch(SIMULATED_CAMERA)
    except GLib.Error as error:
        sys.exit(f"Not a pipeline: {error.message}")
    if not isinstance(pipeline, Gst.Pipeline):
        sys.exit("Not a pipeline: it has only one element")
    return run(pipeline)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
