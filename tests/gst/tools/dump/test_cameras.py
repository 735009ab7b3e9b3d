# SPDX-License-Identifier: LGPL-2.1-or-later
"""RTSP and HTTP, from servers on loopback."""

import base64
import signal
import socket
import threading
from contextlib import ExitStack

import pytest

import servers
import wire
from rtsp_camera import RtspCamera
from servers import serve
from tool import (DEADLINE, FRAME_US, START_US, dump, interrupt, objects, read_lines, read_until,
                  run, started, values, without_clock_warning)

PARTS = b"".join(wire.part(wire.sony_jpeg(second, "AlmEvent: 0001\r\n") + bytes(1000))
                 for second in range(5))


def watch(*arguments, lines=10):
    with started("--json", *arguments) as process:
        output = read_lines(process, lines)
        rest, errors = interrupt(process, signal.SIGINT)
    return objects(output + rest), errors


@pytest.mark.parametrize("path, carrier", [
    ("axis/h264", "h264-sei"), ("axis/h265", "h265-sei"), ("sony/mpeg4", "mpeg4-user-data"),
    ("vivotek/h264-audio", "rtp-extension"), ("vivotek/jpeg", "rtp-extension")])
def test_rtsp_gives_one_record_a_frame(rtsp_camera, path, carrier):
    records, errors = watch(rtsp_camera.url(path))
    assert set(values(records, "carrier")) == {carrier} and not without_clock_warning(errors)
    assert set(values(records, "source")) == {rtsp_camera.url(path)}
    assert "track" not in records[-1] and None not in values(records, "stream-time")
    clock = [record.get("unix-us") or record["ticks"] * 1000 for record in records]
    assert all(later - earlier >= FRAME_US for earlier, later in zip(clock, clock[1:]))


def test_rtsp_merges_extension_and_stream():
    with serve(servers.rtsp(wire.h264_packets(10, extensions=True))) as server:
        records, _ = watch(f"rtsp://{server.host}/live")
    assert [(record["unix-us"] // 10**6 - wire.SECONDS, record["windows"][0]["level"])
            for record in records] == [(frame, frame) for frame in range(10)]
    assert all(request["user-agent"].startswith("RTPExPlayer") for request in server.requests)


def test_rtsp_drops_packets_rather_than_grow_while_the_output_is_blocked():
    packets = [wire.rtp(frame, frame * 3600, b"\x65\x88" + b"\x55" * 60_000,
                        extension=wire.vivotek_items(frame)) for frame in range(2000)]
    sent = threading.Event()
    camera = servers.rtsp(packets)

    def answer(request, output):
        camera(request, output)
        if request["method"] == "PLAY":
            sent.set()
        return True

    with serve(answer) as server, started("--json", f"rtspt://{server.host}/") as process:
        assert sent.wait(DEADLINE)
        last = b'"unix-us":%d' % ((wire.SECONDS + 1999) * 10**6)
        output = read_until(process.stdout.fileno(), lambda data: last in data)
        assert output.count(b"\n") < 2000
        assert "Records were dropped" in interrupt(process, signal.SIGINT)[1]


def test_rtsp_login_to_a_camera_that_refuses_udp():
    with RtspCamera("--tcp-only", "--user=admin", "--password=p@ss:wo%rd") as camera:
        records, errors = watch(camera.url("axis/h264", "admin:p@ss:wo%rd"), lines=1)
        assert records[0]["source"] == camera.url("axis/h264") and "wo%rd" not in errors
        errors = run(camera.url("axis/h264", "admin:mistyped"), status=1).stderr
        assert "401" in errors and "mistyped" not in errors


def test_cameras_are_read_side_by_side():
    with serve(servers.http(PARTS, endless=True)) as server:
        urls = [f"http://{server.host}/{name}" for name in "ab"]
        records, _ = watch(*urls)
    assert sorted(values(records, "source")) == [urls[0]] * 5 + [urls[1]] * 5


def test_http_multipart_with_sonys_boundary():
    with serve(servers.http(PARTS)) as server:
        assert values(dump(f"http://{server.host}/mjpeg"), "ticks") == [0, 1000, 2000, 3000, 4000]


def test_http_bare_mpeg4(clip):
    with serve(servers.http(clip("sony", "m4v").read_bytes(), "video/mpeg4")) as server:
        assert values(dump(f"http://{server.host}/mpeg4"), "ticks") == list(range(0, 1000, 40))


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_stopping_prints_open_events_and_the_summary(how):
    with serve(servers.http(PARTS, endless=True)) as server:
        with started("--changes", "--events", "--summary", f"http://{server.host}/") as process:
            assert "(first)" in read_lines(process, 2)
            rest, errors = interrupt(process, how)
    assert "still open at the end" in rest and "records" in rest and errors == ""


def test_closed_pipe_is_noticed_while_the_camera_is_quiet():
    with serve(servers.http(PARTS, endless=True)) as server:
        with started("--json", "--changes", f"http://{server.host}/") as process:
            read_lines(process, 1)
            process.stdout.close()
            assert process.wait(DEADLINE) == 0 and process.stderr.read() == b""


def test_camera_without_metadata_gets_advice_while_it_runs(clip):
    with serve(servers.http(clip(None, "m4v", frames=300).read_bytes(), endless=True)) as server:
        with started(f"http://{server.host}/") as process:
            errors = read_until(process.stderr.fileno(), lambda data: b"UserDataEnabled" in data)
            assert b"No camera metadata" in errors
            assert interrupt(process, signal.SIGINT)[0] == ""


@pytest.mark.parametrize("typed, meant", [
    ("hunter2", "hunter2"), ("hun@ter:2", "hun@ter:2"), ("hun%40ter%3A2", "hun@ter:2"),
    ("hun%ter2", "hun%ter2"), ("hun/ter?2#", "hun/ter?2#"), ("12/hun@ter", "12/hun@ter")])
def test_http_login(typed, meant):
    expected = "Basic " + base64.b64encode(f"admin:{meant}".encode()).decode()

    def answer(request, output):
        if request.get("authorization") == expected:
            return servers.http(PARTS)(request, output)
        output.write(b'HTTP/1.0 401 No\r\nWWW-Authenticate: Basic realm="camera"\r\n\r\n')
        return False

    with serve(answer) as server:
        records = dump(f"http://admin:{typed}@{server.host}/mjpeg")
    assert values(records, "source") == [f"http://{server.host}/mjpeg"] * 5


def test_password_in_the_query_is_sent_and_not_shown():
    with serve(servers.http(PARTS)) as server:
        records = dump(f"http://{server.host}/video?user=a@b.example&pwd=hun%20ter&fps=5")
    assert server.requests[0]["target"].endswith("&pwd=hun%20ter&fps=5")
    assert records[0]["source"] == f"http://{server.host}/video?user=a@b.example&pwd=***&fps=5"


SECRETS = ["admin:hunter2@{}/x", "admin:hun@ter:2%@{}/x", "{}/x?Password=hunter2&a=1",
           "{}/user=admin&password=hun%74er2", "{}/x?pwd=hun ter2"]


@pytest.mark.parametrize("scheme", ["http", "rtsp"])
def test_errors_hold_no_password(scheme):
    def refuse(request, output):
        status = f"{scheme.upper()}/1.0 404 \x1b[2J{request['target']} is not here"
        output.write(f"{status}\r\nCSeq: {request.get('cseq')}\r\n\r\n".encode())
        return scheme == "rtsp"

    # Bound, so that it is nobody else's, but not listening.
    with serve(refuse) as server, socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        hosts = server.host, f"127.0.0.1:{closed.getsockname()[1]}"
        urls = [f"{scheme}://{secret.format(host)}" for secret in SECRETS for host in hosts]
        errors = run(*urls, status=1).stderr
    assert errors.count(f"cammeta-dump: {scheme}://127.0.0.1:") >= len(urls)
    assert "hun" not in errors and "er2" not in errors and "\x1b" not in errors


@pytest.mark.parametrize("argument, status", [
    ("--uri=rtsp://admin:hunter2@camera/", 2), ("rtsp:/admin:hunter2@camera/", 1),
    ("rstp://admin:hunter2@camera/", 1), ("admin:hunter2@camera/", 1)])
def test_mistyped_uri_holds_no_password(argument, status):
    errors = run(argument, status=status).stderr
    assert "camera" in errors and "hunter2" not in errors


@pytest.mark.parametrize("name",
                         ["loginpas", "p", "PWD", "user_password", "apiKey", "access_token"])
def test_every_name_that_could_be_a_password_is_masked(name):
    with serve(servers.http(PARTS)) as server:
        records = dump(f"http://{server.host}/video?fps=5&{name}=hunter2&step=1")
    assert records[0]["source"] == f"http://{server.host}/video?fps=5&{name}=***&step=1"


def test_each_fault_ends_with_its_cause():
    def loop(request, output):
        scheme = "rtsp" if "cseq" in request else "http"
        return servers.redirect(f"{scheme}://{looping.host}/")(request, output)

    def cut_short(_, output):
        output.write(b"HTTP/1.0 200 OK\r\nContent-Length: 999999\r\n\r\n" + PARTS)

    with ExitStack() as stack:
        def host(answer):
            return stack.enter_context(serve(answer)).host

        closed = stack.enter_context(socket.socket())
        closed.bind(("127.0.0.1", 0))
        looping = stack.enter_context(serve(loop))
        for_both = {f"127.0.0.1:{closed.getsockname()[1]}": "Connection refused",
                    host(lambda *_: True): "Timeout",
                    looping.host: "redirects in a loop",
                    host(servers.challenge): "asks for a user name and password"}
        causes = {f"{scheme}://{name}/": cause
                  for name, cause in for_both.items() for scheme in ("http", "rtsp")}
        causes |= {f"rtspt://{host(servers.rtsp(wire.h264_packets(3)))}/": "stalled",
                   f"rtspt://{host(servers.rtsp([]))}/": "sent no frame",
                   f"http://{host(servers.http(PARTS, endless=True))}/": "stalled",
                   f"http://{host(lambda *_: False)}/": "without an answer",
                   f"http://{host(cut_short)}/": "broke",
                   f"http://{host(servers.challenge)}/missing": "404 Not Found"}
        errors = run(*causes, status=1).stderr.splitlines()
    for url, cause in causes.items():
        assert any(f"{url}: " in line and cause in line for line in errors), (url, errors)
    assert len(looping.requests) < 20


def test_reconnect_keeps_it_going():
    with serve(servers.http(PARTS)) as server:
        records, errors = watch("--reconnect", f"http://{server.host}/", lines=10)
    assert values(records, "ticks")[:10] == [0, 1000, 2000, 3000, 4000] * 2
    assert "track" not in records[-1]
    assert "Trying again in 1 s" in errors and "online" in errors


def test_camera_without_a_clock_gets_that_of_rtcp(rtsp_camera):
    records, _ = watch(rtsp_camera.url("plain/h264"))
    assert set(values(records, "vendor")) == {"rtcp"}
    frames = [round((record["unix-us"] - START_US) / FRAME_US, 2) for record in records]
    assert frames == [round(frames[0]) + i for i in range(len(frames))]


def test_onvif_track_beside_the_video(rtsp_camera):
    with started("--json", rtsp_camera.url("onvif/h264")) as process:
        read_until(process.stdout.fileno(), lambda data: b'"classes":["vehicle"]' in data)


def test_onvif_track_without_video():
    document = (b'<MetadataStream><Event><NotificationMessage><Topic>tns1:VideoSource/MotionAlarm'
                b'</Topic><Message><Message PropertyOperation="Changed"><Data>'
                b'<SimpleItem Name="State" Value="true"/></Data></Message></Message>'
                b'</NotificationMessage></Event></MetadataStream>')
    packets = [wire.rtp(number, 0, document, payload_type=98) for number in range(3)]
    sdp = wire.sdp(("application", 98, "vnd.onvif.metadata/90000"))
    with serve(servers.rtsp(packets, sdp)) as server:
        records, _ = watch(f"rtspt://{server.host}/", lines=1)
    assert records[0]["vendor"] == "onvif" and records[0]["motion"]
