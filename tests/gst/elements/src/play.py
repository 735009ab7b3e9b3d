# SPDX-License-Identifier: LGPL-2.1-or-later
"""A stock player with the user agent that Vivotek needs.

    play.py playbin3 uri=URL
    play.py uridecodebin name=player uri=URL ! ...
"""

import sys

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402


def set_up_source(_player, source):
    if source.get_factory().get_name() == "rtspsrc":
        source.props.user_agent = "RTPExPlayer"
        source.props.latency = 200


Gst.init([])
pipeline = Gst.parse_launchv(sys.argv[1:])
player = pipeline.get_by_name("player") or pipeline
player.connect("source-setup", set_up_source)
pipeline.set_state(Gst.State.PLAYING)

wanted = Gst.MessageType.ELEMENT | Gst.MessageType.EOS | Gst.MessageType.ERROR
while message := pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE, wanted):
    if message.type != Gst.MessageType.ELEMENT:
        break
    if message.has_name("cammeta"):
        print(message.get_structure().to_string(), flush=True)
pipeline.set_state(Gst.State.NULL)
if message.type == Gst.MessageType.ERROR:
    sys.exit(message.parse_error()[0].message)
