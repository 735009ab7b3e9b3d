# SPDX-License-Identifier: LGPL-2.1-or-later
"""Plays a pipeline and prints a JSON line for all that its bus and its named sinks see.

    observer.py PIPELINE

It takes commands on standard input: pause, play, eos, seek SECONDS, set PROPERTY TEXT, stats,
graph, stop. SOURCE_SETUP may hold NAME=VALUE pairs for the source inside the element named camera.
"""

import json
import os
import sys
import time

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GLib, Gst  # noqa: E402

RECORD_FIELDS = ["camera-id", "vendor", "unix-us", "received-unix-us"]


def report(kind, **fields):
    # In one write, because other threads and the bufferlog sink print too.
    os.write(1, json.dumps({"kind": kind, "at": time.monotonic(), **fields}).encode() + b"\n")


def fields_of(structure, names):
    return {name: structure.get_value(name) for name in names if structure.has_field(name)}


def on_data(pad, info):
    sink = pad.get_parent().get_name()
    if info.type & Gst.PadProbeType.BUFFER:
        buffer = info.get_buffer()
        meta = buffer.get_custom_meta("GstCamMeta")
        record = fields_of(meta.get_structure(), RECORD_FIELDS) if meta else {}
        report("buffer", sink=sink, pts=buffer.pts, **record,
               key=not buffer.has_flags(Gst.BufferFlags.DELTA_UNIT),
               discont=buffer.has_flags(Gst.BufferFlags.DISCONT))
    else:
        event = info.get_event()
        content = event.get_structure()
        is_custom = event.type == Gst.EventType.CUSTOM_DOWNSTREAM
        report("event", sink=sink, name=content.get_name() if is_custom else event.type.value_nick,
               text=event.parse_caps().to_string() if event.type == Gst.EventType.CAPS else "")
    return Gst.PadProbeReturn.OK


def on_message(_bus, message):
    content = message.get_structure()
    fields = {"source": message.src.get_name(), "text": content.to_string() if content else ""}
    if message.type == Gst.MessageType.ELEMENT:
        fields |= fields_of(content, ["state", "reason", "camera-id", "vendor", "running-time"])
        report(content.get_name(), **fields)
    elif message.type == Gst.MessageType.ERROR:
        report("error", reason=message.parse_error()[0].message, **fields)
    elif message.type == Gst.MessageType.WARNING:
        report("warning", reason=message.parse_warning()[0].message, **fields)
    elif message.type == Gst.MessageType.STATE_CHANGED:
        if message.src == pipeline:
            report("state", state=message.parse_state_changed()[1].value_nick)
    elif not fields["text"].startswith("GstMessagePropertyNotify, property-name=(string)stats"):
        report(Gst.MessageType.get_name(message.type), **fields)
    return Gst.BusSyncReply.DROP


def set_up_source(_camera, source):
    for pair in os.environ["SOURCE_SETUP"].split():
        Gst.util_set_object_arg(source, *pair.split("="))


def obey(command, *arguments):
    if command in ("pause", "play"):
        pipeline.set_state(Gst.State.PAUSED if command == "pause" else Gst.State.PLAYING)
    elif command == "eos":
        pipeline.send_event(Gst.Event.new_eos())
    elif command == "seek":
        flags = Gst.SeekFlags.FLUSH | Gst.SeekFlags.KEY_UNIT
        report("seek", done=pipeline.seek_simple(Gst.Format.TIME, flags,
                                                 float(arguments[0]) * Gst.SECOND))
    elif command == "set":
        pipeline.get_by_name("camera").set_property(*arguments)
    elif command == "graph":
        report("graph", text=Gst.debug_bin_to_dot_data(pipeline, Gst.DebugGraphDetails.VERBOSE))
    elif command == "stats":
        stats = pipeline.get_by_name("camera").props.stats
        report("stats", **{name: stats.get_value(name)
                           for name in ["frames", "records", "damaged", "connections"]})
    elif command == "stop":
        start = time.monotonic()
        pipeline.set_state(Gst.State.NULL)
        report("stopped", seconds=time.monotonic() - start)


Gst.init([])
try:
    pipeline = Gst.parse_launch(sys.argv[1])
except GLib.Error as error:
    sys.exit(error.message)
pipeline.get_bus().set_sync_handler(on_message)
pipeline.add_property_deep_notify_watch(None, True)
for element in pipeline.children:
    if element.get_name().endswith("_sink"):
        probes = Gst.PadProbeType.DATA_DOWNSTREAM | Gst.PadProbeType.EVENT_FLUSH
        element.get_static_pad("sink").add_probe(probes, on_data)
if "SOURCE_SETUP" in os.environ:
    pipeline.get_by_name("camera").connect("source-setup", set_up_source)
obey("play")
for line in sys.stdin:
    obey(*line.split())
pipeline.set_state(Gst.State.NULL)
