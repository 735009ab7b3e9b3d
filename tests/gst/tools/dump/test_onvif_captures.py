# SPDX-License-Identifier: LGPL-2.1-or-later
"""The ONVIF metadata track in a capture, with its video and without."""

import pytest

import wire
from tool import dump, objects, run, values
from wire import ethernet, ipv4, rtp, udp

FRAME_MS = 40


def motion(is_on):
    """An event as ONVIF's streaming and imaging specifications give it."""
    return (
        '<?xml version="1.0"?><tt:MetadataStream xmlns:tt="http://www.onvif.org/ver10/schema">'
        '<tt:Event><wsnt:NotificationMessage xmlns:wsnt="http://docs.oasis-open.org/wsn/b-2" '
        'xmlns:tns1="http://www.onvif.org/ver10/topics"><wsnt:Topic>tns1:VideoSource/MotionAlarm'
        '</wsnt:Topic><wsnt:Message><tt:Message UtcTime="2020-09-13T12:26:40Z" '
        'PropertyOperation="Changed"><tt:Source><tt:SimpleItem Name="Source" Value="0"/>'
        f'</tt:Source><tt:Data><tt:SimpleItem Name="State" Value="{str(is_on).lower()}"/></tt:Data>'
        '</tt:Message></wsnt:Message></wsnt:NotificationMessage></tt:Event></tt:MetadataStream>'
    ).encode()


def track(*changes):
    """(time, port, packet) for each (time, state), with each document cut in two."""
    packets = []
    for ms, is_on in changes:
        for piece in motion(is_on)[:333], motion(is_on)[333:]:
            packets.append((ms, 5006, rtp(len(packets), 0, piece, piece.endswith(b"Stream>"),
                                          payload_type=98, ssrc=9)))
    return packets


def h264(port=5004):
    return [(10 + frame * FRAME_MS, port,
             rtp(frame, frame * 3600, b"\x65\x88\x55", extension=wire.vivotek_items(frame)[:6]))
            for frame in range(50)]


def jpeg():
    return [(10 + number // 2 * FRAME_MS, 5004,
             rtp(number, number // 2 * 3600, b"\0\0\0\0\1\x32\x08\x08\x11", number % 2 == 1, 26))
            for number in range(100)]


@pytest.fixture
def capture(tmp_path):
    def write(packets, sdp=b""):
        packets = sorted(packets, key=lambda packet: packet[0])
        reply = b"RTSP/1.0 200 OK\r\nContent-Length: %d\r\n\r\n" % len(sdp) + sdp
        frames = [wire.tcp(0, reply)] + [udp(packet, port) for _, port, packet in packets]
        (tmp_path / "capture").write_bytes(wire.pcap(
            [ethernet(ipv4(frame)) for frame in frames], times_ms=[0] + [ms for ms, *_ in packets]))
        return tmp_path / "capture"

    return write


@pytest.mark.parametrize("video", [h264, jpeg])
def test_state_goes_on_each_picture(capture, video):
    result = run("--json", capture(video() + track((0, False), (80, True), (1200, False))))
    records = objects(result.stdout)
    assert values(records, "motion") == [False] * 2 + [True] * 28 + [False] * 20
    assert "track" not in records[-1] and result.stderr == ""


def test_track_that_starts_long_after_the_video_joins_its_records(capture):
    records = dump(capture(h264() + track((1600, True))))
    assert values(records, "motion") == [None] * 40 + [True] * 10
    assert values(records, "text") == ["Gate"] * 50


def test_track_goes_with_the_video_on_the_nearest_port(capture):
    records = dump(capture(h264(6000) + h264(5004) + track((1600, True))))
    assert {record["track"] for record in records if "motion" in record} == {2}


@pytest.mark.parametrize("sdp", [b"", wire.sdp(("application", 98, "vnd.onvif.metadata/8000"))])
def test_track_with_no_video(capture, sdp):
    path = capture(track((0, False), (9000, True), (70_000, False)), sdp)
    for options, kind in [([], "motion"), (["--trigger=rule-MotionAlarm"], "rule")]:
        assert [(event["kind"], event["start-stream-time"], event["duration"])
                for event in dump("--events", *options, path)] == [(kind, 9 * 10**9, 61 * 10**9)]


def test_event_after_a_lost_packet_is_not_held_back(capture):
    packets = track((0, False), (400, False), (800, True))
    del packets[2]
    result = run("--json", capture(h264() + packets))
    assert values(objects(result.stdout), "motion")[20:] == [True] * 30
    assert "1 RTP packet is missing" in result.stderr


def test_track_that_outlasts_its_video_is_reported(capture):
    assert "goes on after the video" in run(capture(h264() + track((0, 0), (9000, True)))).stderr


def test_compressed_track_is_named(capture):
    packets = [(0, 5006, rtp(0, 0, b"\x1f\x8b\x08\0", payload_type=98))]
    errors = run(capture(packets, wire.sdp(("application", 98, "vnd.onvif.metadata+gzip/90000"))))
    assert "compress" in errors.stderr and "Re-encoding" not in errors.stderr
