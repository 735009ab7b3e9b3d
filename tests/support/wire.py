# SPDX-License-Identifier: LGPL-2.1-or-later
"""Camera data and network packets, written out from their specifications."""

from struct import pack

SECONDS = 1_600_000_000  # 2020-09-13T12:26:40Z


def segment(marker, body):
    return pack(">BBH", 0xFF, marker, len(body) + 2) + body


def jpeg(*segments):
    """The scan is no picture, so nothing that decodes would get through it."""
    return (b"\xff\xd8" + b"".join(segments) + segment(0xDA, b"\x01\x01\x00\x00\x3f\x00")
            + b"\x12\xff\x00\x34" * 8 + b"\xff\xd9")


def axis_time(second):
    return pack(">HIBIBB", 0x0A01, SECONDS + second, 0, SECONDS + second, 0, 1)


def axis_triggers(text):
    return b"\x0a\x03" + text.encode()


def axis_jpeg(second, triggers=None):
    blocks = [axis_time(second)] + ([axis_triggers(triggers)] if triggers else [])
    return jpeg(*(segment(0xFE, block) for block in blocks))


def axis_sei(triggers, header=b"\x06"):
    block = axis_triggers(triggers)
    payload = b"\xaa" * 16 + pack(">H", len(block)) + block
    return header + bytes([5, len(payload)]) + payload + b"\x80"


def sony_text(second, more=""):
    return (f"CamTim: 2021-07-01 Thu 12:00:{second:02}\r\nFrmRate: 25\r\n"
            f"TimStamp: {second * 1000:010}\r\n{more}").encode()


def sony_jpeg(second, more=""):
    return jpeg(segment(0xE2, sony_text(second, more)))


def vivotek_items(second, text=b"Gate", fourcc=b"h264", inputs=0):
    header = pack(">I4sB4xIHB", 0, fourcc, inputs, SECONDS + second, 0, 0)
    return bytes([2, len(text)]) + text + bytes([1, len(header)]) + header


def vivotek_jpeg(second, text):
    return jpeg(segment(0xE2, b"FM_PG Mode" + vivotek_items(second, text, b"jpeg")))


def part(picture):
    return b"--myboundary\r\nContent-Type: image/jpeg\r\n\r\n" + picture + b"\r\n"


def rtp(sequence, timestamp, payload, marker=True, payload_type=96, ssrc=1, extension=None,
        profile=0x7070):
    header = pack(">BBHII", 0x90 if extension else 0x80, marker << 7 | payload_type,
                  sequence % 2**16, timestamp % 2**32, ssrc)
    if extension:
        extension += bytes(-len(extension) % 4)
        header += pack(">HH", profile, len(extension) // 4) + extension
    return header + payload


def h264_packets(frames, extensions=False, ssrc=1):
    """Three packets a frame: an SEI whose level is the frame's number, and a slice in two parts.

    The sequence numbers and the timestamps wrap on the way.
    """
    packets = []
    for frame in range(frames):
        extension = vivotek_items(frame) if extensions else None
        for payload in (axis_sei(f"M0:0;ML0:{frame:03};"), b"\x7c\x85\x88" + b"\x55" * 40,
                        b"\x7c\x45" + b"\x55" * 40):
            packets.append(rtp(65530 + len(packets), -7200 + frame * 3600, payload,
                               marker=payload[1] == 0x45, ssrc=ssrc, extension=extension))
    return packets


def interleaved(packet, channel=0):
    return b"$" + pack(">BH", channel, len(packet)) + packet


def sdp(*media):
    """Each of `media` is like ("video", 96, "H264/90000")."""
    text = "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=Camera\r\nc=IN IP4 0.0.0.0\r\nt=0 0\r\n"
    for kind, number, name in media:
        text += (f"m={kind} 0 RTP/AVP {number}\r\na=rtpmap:{number} {name}\r\n"
                 f"a=control:{kind}\r\n")
    return text.encode()


def udp(payload, port=5004):
    return 17, pack(">HHHH", 5556, port, len(payload) + 8, 0) + payload


def tcp(sequence, payload):
    return 6, pack(">HHIIBBHHH", 554, 40000, sequence % 2**32, 0, 0x50, 0x18, 1000, 0, 0) + payload


def ipv4(transport, fragment=0):
    protocol, body = transport
    return pack(">BBHHHBBH8B", 0x45, 0, len(body) + 20, 0, fragment, 64, protocol, 0,
                192, 0, 2, 1, 192, 0, 2, 2) + body


def ipv6(transport):
    """With a hop-by-hop header."""
    protocol, body = transport
    address = b"\x20\x01\x0d\xb8" + bytes(11)
    return (pack(">IHBB", 6 << 28, len(body) + 8, 0, 64) + address + b"\1" + address + b"\2"
            + bytes([protocol, 0, 1, 4, 0, 0, 0, 0]) + body)


def ethernet(packet, tags=b""):
    return bytes(12) + tags + (b"\x08\x00" if packet[0] >> 4 == 4 else b"\x86\xdd") + packet


def pcap(frames, link=1, order="<", magic=0xA1B2C3D4, snap=65535, times_ms=None):
    return pack(order + "IHHIIII", magic, 2, 4, 0, 0, snap, link) + b"".join(
        pack(order + "IIII", SECONDS + ms // 1000, ms % 1000 * 1000, len(frame[:snap]), len(frame))
        + frame[:snap] for frame, ms in zip(frames, times_ms or [0] * len(frames)))


def pcapng(frames, links=(1,)):
    def block(kind, body):
        body += bytes(-len(body) % 4)
        return pack("<II", kind, len(body) + 12) + body + pack("<I", len(body) + 12)

    return (block(0x0A0D0D0A, pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))
            + b"".join(block(1, pack("<HHI", link, 0, 0)) for link in links)
            + b"".join(block(6, pack("<5I", 0, 0, 0, len(frame), len(frame)) + frame)
                       for frame in frames))
