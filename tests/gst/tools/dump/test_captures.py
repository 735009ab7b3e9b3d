# SPDX-License-Identifier: LGPL-2.1-or-later
"""RTP in pcap and pcapng."""

import random
import signal
import subprocess

import pytest

import servers
import wire
from tool import DEADLINE, dump, objects, read_lines, run, started, values
from wire import ethernet, h264_packets, ipv4, ipv6, pcap, rtp, tcp, udp

FRAMES = list(range(20))


@pytest.fixture
def capture(tmp_path):
    def write(content):
        (tmp_path / "capture").write_bytes(content)
        return tmp_path / "capture"

    return write


def over_udp(packets, port=5004):
    return [ethernet(ipv4(udp(packet, port))) for packet in packets]


def levels(records):
    return [record["windows"][0]["level"] if "windows" in record else None for record in records]


def seconds(records):
    return [record["unix-us"] // 10**6 - wire.SECONDS for record in records]


@pytest.mark.parametrize("link, wrap", [
    (1, lambda packet: ethernet(ipv4(packet)) + b"fill"),
    (1, lambda packet: ethernet(ipv6(packet))),
    (1, lambda packet: ethernet(ipv4(packet), b"\x88\xa8\0\1\x81\0\0\2")),
    (0, lambda packet: b"\2\0\0\0" + ipv4(packet)),
    (101, ipv6),
    (113, lambda packet: bytes(14) + b"\x08\0" + ipv4(packet)),
    (276, lambda packet: b"\x08\0" + bytes(18) + ipv4(packet)),
], ids=["ethernet", "ipv6", "vlan", "loopback", "raw", "cooked", "cooked 2"])
def test_link_types(capture, link, wrap):
    records = dump(capture(pcap([wrap(udp(packet)) for packet in h264_packets(20)], link)))
    assert levels(records) == FRAMES
    assert values(records, "stream-time") == [frame * 40_000_000 for frame in FRAMES]


@pytest.mark.parametrize("write", [wire.pcapng, lambda frames: pcap(frames, order=">"),
                                   lambda frames: pcap(frames, magic=0xA1B23C4D)])
def test_file_formats(capture, write):
    assert levels(dump(capture(write(over_udp(h264_packets(20)))))) == FRAMES


def test_extension_and_stream_make_one_record(capture):
    records = dump(capture(pcap(over_udp(h264_packets(20, extensions=True)))))
    assert levels(records) == seconds(records) == FRAMES
    assert set(values(records, "text")) == {"Gate"}


def test_one_packet_is_enough_for_a_record(capture):
    packet = rtp(1, 1, b"\x65\x88\x55", extension=wire.vivotek_items(7))
    assert seconds(dump(capture(pcap(over_udp([packet]))))) == [7]


def test_duplicates_and_reordering(capture):
    packets = h264_packets(20, extensions=True)
    for at in range(1, len(packets) - 3, 7):
        packets[at], packets[at + 3] = packets[at + 3], packets[at]
    records = dump(capture(pcap(over_udp(packet for packet in packets for _ in range(2)))))
    assert levels(records) == seconds(records) == FRAMES


@pytest.mark.parametrize("lost", [30, 31, 32])
def test_loss_puts_no_record_on_another_frame(capture, lost):
    packets = h264_packets(20, extensions=True)
    del packets[lost]
    records = dump(capture(pcap(over_udp(packets))))
    assert seconds(records) == FRAMES
    assert levels(records[:10] + records[11:]) == FRAMES[:10] + FRAMES[11:]
    assert levels(records)[10] in (10, None)


def test_h265(capture):
    packets = []
    for frame in FRAMES:
        sei = wire.axis_sei(f"ML0:{frame:03};", header=b"\x4e\1")
        packets += [rtp(2 * frame, frame * 3600, sei, marker=False),
                    rtp(2 * frame + 1, frame * 3600, b"\x26\1\xaf" + b"\x55" * 40)]
    records = dump(capture(pcap(over_udp(packets))))
    assert levels(records) == FRAMES and records[0]["carrier"] == "h265-sei"


def mpeg4_packets(lead=b""):
    return [rtp(frame, frame * 3600,
                lead + b"\0\0\1\xb2" + wire.sony_text(frame) + b"\0\0\1\xb6\x50" + b"\x55" * 40)
            for frame in FRAMES]


def test_mpeg4(capture):
    records = dump(capture(pcap(over_udp(mpeg4_packets()))))
    assert values(records, "ticks") == [frame * 1000 for frame in FRAMES]


def test_unknown_codec_needs_an_option_or_sdp(capture):
    frames = over_udp(mpeg4_packets(lead=b"\xff\xff"))
    path = capture(pcap(frames))
    errors = run(path, status=1).stderr
    assert "--codec" in errors and "192.0.2.1:5556 > 192.0.2.2:5004" in errors
    assert len(dump("--codec=mpeg4", path)) == 20

    sdp = wire.sdp(("video", 96, "mp4v-es/90000"))
    reply = b"RTSP/1.0 200 OK\r\nContent-length: %d\r\n\r\n" % len(sdp) + sdp
    describe = [ethernet(ipv4(tcp(0, reply[:70]))), ethernet(ipv4(tcp(70, reply[70:])))]
    assert len(dump(capture(pcap(describe + frames)))) == 20


def test_rtp_inside_the_rtsp_connection(capture):
    stream = b"the end of a packet" + b"".join(map(wire.interleaved, h264_packets(20)))
    segments = [tcp(at - 500, stream[at:at + 100]) for at in range(0, len(stream), 100)]
    segments[8], segments[10] = segments[10], segments[8]
    segments.insert(15, segments[12])
    assert levels(dump(capture(pcap([ethernet(ipv4(each)) for each in segments])))) == FRAMES


def test_flows_among_other_traffic(capture):
    generator = random.Random(1)
    sound = [rtp(frame, frame * 160, b"\x7f" * 160, payload_type=0, ssrc=3,
                 extension=wire.vivotek_items(frame, fourcc=b"PCMU")) for frame in FRAMES]
    reports = [b"\x80\xc8\0\6" + bytes(24)] * 20
    noise = [b"\x80" + generator.randbytes(60) for _ in range(5000)]
    frames = (over_udp(h264_packets(20)) + over_udp(noise, 4433) + over_udp(reports, 5005)
              + over_udp(h264_packets(10, ssrc=2), 5006) + over_udp(sound, 5008))
    result = run("--json", "--summary", capture(pcap(frames)))
    assert [(each["track"], each["stream"].split(",")[0], each["records"])
            for each in objects(result.stdout)] == [
                (1, "RTP H264", 20), (2, "RTP H264", 10), (3, "RTP PCMU", 20)]
    assert result.stderr == ""


def test_short_snapshots_and_first_fragments(capture):
    packets = [udp(rtp(frame, frame * 3600, b"\x65\x88" + b"\x55" * 3000,
                       extension=wire.vivotek_items(frame))) for frame in FRAMES]
    assert seconds(dump(capture(pcap([ethernet(ipv4(each)) for each in packets],
                                     snap=128)))) == FRAMES
    fragments = [ethernet(ipv4((17, piece), flags)) for _, body in packets
                 for piece, flags in ((body[:1480], 0x2000), (body[1480:], 1480 // 8))]
    assert seconds(dump(capture(pcap(fragments)))) == FRAMES


def test_capture_that_is_cut_short(capture):
    result = run("--json", capture(pcap(over_udp(h264_packets(21)))[:-300]))
    assert levels(objects(result.stdout)) == FRAMES and "middle of a packet" in result.stderr


@pytest.mark.parametrize("content, cause", [
    (pcap(over_udp([b"hello"])), "no RTP"), (pcap([], link=105), "link type"),
    (pcap([])[:10], "damaged")], ids=["no RTP", "wireless", "no header"])
def test_capture_that_cannot_be_read(capture, content, cause):
    assert cause in run(capture(content), status=1).stderr


def test_capture_in_a_pipe_is_read_as_it_comes():
    content = pcap(over_udp(h264_packets(20)))
    assert levels(dump("-", input=content)) == FRAMES
    with started("--json", "-", stdin=subprocess.PIPE) as process:
        process.stdin.write(content)
        assert levels(objects(read_lines(process, 20))) == FRAMES
        process.send_signal(signal.SIGINT)
        assert process.wait(DEADLINE) == 0 and process.stderr.read() == b""


def test_capture_over_http():
    with servers.serve(servers.http(pcap(over_udp(h264_packets(20))))) as server:
        assert "to a file" in run(f"http://{server.host}/", status=1).stderr


def test_transport_stream_over_rtp(capture, clip):
    stream = subprocess.check_output(["ffmpeg", "-v", "error", "-fflags", "+genpts", "-i",
                                      clip("axis", "h264"), "-c", "copy", "-f", "mpegts", "-"])
    size = 7 * 188
    packets = [rtp(at // size, at, stream[at:at + size], False, payload_type=33)
               for at in range(0, len(stream), size)]
    assert values(dump(capture(pcap(over_udp(packets)))), "vendor") == ["axis"] * 25


def test_damaged_packets_do_no_harm(capture):
    generator = random.Random(2)
    packets = h264_packets(100, extensions=True)
    frames = []
    for packet in packets * 10:
        transport = generator.choice([udp(packet), tcp(len(frames), wire.interleaved(packet))])
        frame = bytearray(ethernet(generator.choice([ipv4, ipv6])(transport)))
        frame[generator.randrange(len(frame))] = generator.randrange(256)
        frames.append(frame[:generator.randrange(2 * len(frame))])
    records = dump(capture(pcap(over_udp(h264_packets(20, ssrc=7), 6000) + frames)))
    assert levels(records[:20]) == FRAMES


def numbered_frames(sequences, first_frame=0):
    """One packet a frame, whose record's second is the frame's number."""
    return [rtp(sequence, frame * 3600, b"\x65\x88\x55", extension=wire.vivotek_items(frame))
            for frame, sequence in enumerate(sequences, first_frame)]


@pytest.mark.parametrize("before, after", [
    (range(50), range(50)), (range(500, 550), range(50)), (range(5), range(95)),
    (range(40000, 40050), range(30000, 30050)), (range(100, 150), range(90, 140))],
    ids=["same numbers", "lower numbers", "at once", "far back", "overlapping"])
def test_sender_that_restarts_its_sequence_numbers(capture, before, after):
    result = run("--json", capture(pcap(over_udp(numbered_frames([*before, *after])))))
    assert seconds(objects(result.stdout)) == list(range(100)) and result.stderr == ""


def test_restart_reaches_the_records_inside_the_video(capture):
    again = [packet[:7] + b"\1" + packet[8:] for packet in h264_packets(20)]
    records = dump(capture(pcap(over_udp(h264_packets(20) + again))))
    assert levels(records) == FRAMES * 2
    assert values(records, "stream-time") == sorted(values(records, "stream-time"))


def test_missing_packets_are_counted(capture):
    packets = numbered_frames(range(100))
    result = run("--json", capture(pcap(over_udp(packets[:30] + packets[33:98] + packets[99:]))))
    assert len(objects(result.stdout)) == 96
    assert "4 RTP packets are missing" in result.stderr and "192.0.2.2:5004" in result.stderr

    errors = run(capture(pcap(over_udp(numbered_frames([*range(20), *range(9000, 9020)]))))).stderr
    assert "leap ahead" in errors


def test_packets_of_another_payload_type_are_not_missing(capture):
    packets = numbered_frames(range(100))
    for at in range(5, 100, 10):
        packets[at] = rtp(at, at * 3600, b"\0\1private", payload_type=112)
    result = run("--json", capture(pcap(over_udp(packets))))
    assert len(objects(result.stdout)) == 90 and result.stderr == ""


def test_short_snapshot_length_is_named(capture):
    assert "tcpdump -s 0" in run(capture(pcap(over_udp(h264_packets(20)), snap=90))).stderr


@pytest.mark.parametrize("channel, size", [(20, 100), (255, 100), (2, 65_000)])
def test_any_interleaved_channel_and_packet_size(capture, channel, size):
    stream = b"$$$$ the end of a packet" + b"".join(
        wire.interleaved(packet + b"\x55" * size, channel) for packet in numbered_frames(FRAMES))
    segments = [tcp(at, stream[at:at + 1400]) for at in range(0, len(stream), 1400)]
    assert seconds(dump(capture(pcap([ethernet(ipv4(each)) for each in segments])))) == FRAMES


def jpeg_packets(segments_of):
    """Two packets a frame, with the segments that segments_of(frame) gives for each."""
    return [rtp(2 * frame + second, frame * 3600, b"\0\0\0\0\1\x32\x08\x08" + b"\x11" * 20,
                marker=second, payload_type=26, profile=0xFFFF if second else 0xFFD8,
                extension=b"\xff" * (-len(segment) % 4) + segment)
            for frame in FRAMES for second, segment in enumerate(segments_of(frame))]


def test_jpeg_segments_that_continue_in_the_next_packet(capture):
    packets = jpeg_packets(lambda frame: [
        wire.segment(0xFE, b"text"),
        wire.segment(0xE2, b"FM_PG Mode" + wire.vivotek_items(frame, fourcc=b"jpeg"))])
    assert seconds(dump(capture(pcap(over_udp(packets))))) == FRAMES


def test_later_packet_of_a_jpeg_adds_to_its_record(capture):
    packets = jpeg_packets(lambda frame: [
        wire.segment(0xFE, wire.axis_time(frame)),
        wire.segment(0xFE, wire.axis_triggers(f"M0:0;ML0:{frame:03};"))])
    records = dump(capture(pcap(over_udp(packets))))
    assert seconds(records) == levels(records) == FRAMES


def test_interfaces_of_two_link_types(capture):
    errors = run(capture(wire.pcapng(over_udp(h264_packets(20)), links=(1, 0))), status=1).stderr
    assert "libpcap cannot" in errors and "tshark" in errors and "damaged" not in errors


def test_codec_option_overrides_a_guess(capture):
    path = capture(pcap(over_udp(mpeg4_packets(lead=b"\x41\x9a"))))
    assert "RTP H264" in run("--summary", path).stdout
    assert len(dump("--codec=mpeg4", path)) == 20
