# SPDX-License-Identifier: LGPL-2.1-or-later
"""cammetaextract's output, read with real JSON and XML parsers."""

import json
import os
import re
import subprocess
import xml.etree.ElementTree as ElementTree
from datetime import datetime, timezone
from pathlib import Path

import pytest

FEED = Path(os.environ["CAMMETA_BUILD_DIR"]) / "tests/gst/elements/extract/extract-feed"
TT = "{http://www.onvif.org/ver10/schema}"
WSNT = "{http://docs.oasis-open.org/wsn/b-2}"
UTC = "unix-us=(gint64)1448984844320000"
MOTION = "tns1:VideoSource/MotionAlarm"
REGION = "tns1:RuleEngine/MotionRegionDetector/Motion"
HOSTILE = b"\"'<a>&amp;]]>\\\n\t\x1b\xff\xc3\xa9\xef\xbf\xbf"


def run(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, timeout=120).stdout


def lines(*records, text=b"", emit="record"):
    output = run(FEED, "text/x-raw,format=utf8", emit, text, *records)
    assert output.endswith(b"\n")
    return [json.loads(line) for line in output.splitlines()]


def documents(*records, text=b""):
    output = run(FEED, "application/x-onvif-metadata", "record", text, *records)
    found = [ElementTree.fromstring(line) for line in output.splitlines()]
    assert all(document.tag == TT + "MetadataStream" for document in found)
    return found


def events(document):
    """Each as (topic, operation, source items, data items)."""
    found = []
    for event in document.iterfind(f"{TT}Event/{WSNT}NotificationMessage"):
        message = event.find(f"{WSNT}Message/{TT}Message")
        source, data = (
            {item.get("Name"): item.get("Value") for item in message.find(TT + part)}
            for part in ("Source", "Data")
        )
        topic = event.findtext(WSNT + "Topic")
        found.append((topic, message.get("PropertyOperation"), source, data))
    return found


def time_of(document):
    return document.find(f".//{TT}Message").get("UtcTime")


def windows(**alerts):
    items = (f'"w,id=(uint){name[1:]},alert={alert};"' for name, alert in alerts.items())
    return f"windows=(structure)<{','.join(items)}>"


def test_a_line_has_the_record_and_its_times():
    assert lines("motion=true", f"{windows(w3='false')},pan=-4,duration=1")[1] == {
        "windows": [{"id": 3, "alert": False}],
        "pan": -4,
        "timestamp": 10**9,
        "stream-time": 10**9,
        "running-time": 10**9,
        "duration": 10**9,
    }


def test_hostile_text_stays_text_in_json():
    (line,) = lines('text="@"', text=HOSTILE)
    assert line["text"] == HOSTILE.decode(errors="replace")


def test_hostile_text_stays_text_in_xml():
    (document,) = documents(f'{UTC},motion=true,camera-id="@",text="@"', text=HOSTILE)
    expected = "\"'<a>&amp;]]>\\\n\t\ufffd\ufffd\xe9\ufffd"
    assert events(document)[0][2] == {"Source": expected}
    assert document.find(f"{TT}Extension/{{urn:cammeta}}Camera").get("Text") == expected


def test_every_topic():
    (document,) = documents(
        f"{UTC},camera-id=gate,motion=true,{windows(w2='true')},inputs=2,inputs-known=2,"
        "outputs=1,outputs-known=3,tamper=false,video-loss=true"
    )
    gate = {"Source": "gate"}
    relay = "tns1:Device/Trigger/Relay"
    assert [(topic, source, data) for topic, _, source, data in events(document)] == [
        (MOTION, gate, {"State": "true"}),
        (REGION, {"VideoSource": "gate", "RuleName": "2"}, {"State": "true"}),
        ("tns1:Device/Trigger/DigitalInput", gate | {"InputToken": "2"}, {"LogicalState": "true"}),
        (relay, gate | {"RelayToken": "1"}, {"LogicalState": "active"}),
        (relay, gate | {"RelayToken": "2"}, {"LogicalState": "inactive"}),
        ("tns1:VideoSource/GlobalSceneChange/ImagingService", gate, {"State": "false"}),
        ("tns1:VideoSource/SignalLoss", gate, {"State": "true"}),
    ]
    assert time_of(document) == "2015-12-01T15:47:24.320Z"


def test_properties_are_initialized_once_and_a_missing_field_is_no_change():
    found = documents("motion=false", "motion=false", "ticks=1", "motion=false", "motion=true")
    assert [(e[1], e[3]["State"]) for d in found for e in events(d)] == [
        ("Initialized", "false"),
        ("Changed", "true"),
    ]


def test_a_window_that_goes_leaves_no_alarm_but_damage_is_not_going():
    found = documents(
        windows(w1="true", w2="false"), windows(w2="false") + ",damaged=true", windows(w2="false")
    )
    assert len(found) == 2
    assert [(e[1], e[2]["RuleName"], e[3]["State"]) for e in events(found[1])] == [
        ("Changed", "1", "false"),
        ("Deleted", "1", "false"),
    ]


def test_a_new_camera_id_is_a_new_source():
    found = documents("camera-id=a,motion=true", "camera-id=b,motion=true")
    assert [(e[1], e[2]["Source"]) for e in events(found[1])] == [
        ("Deleted", "a"),
        ("Initialized", "b"),
    ]


def test_ptz_status():
    degrees = f"{UTC},pan=1,tilt=2,zoom=7,pan-degrees=-12.5,tilt-degrees=3.0,ptz-moving=true"
    first, second = (
        document.find(f"{TT}PTZ/{TT}PTZStatus")
        for document in documents(degrees, degrees, "pan=1,tilt=2,ptz-moving=false")
    )
    pan_tilt = f"{TT}Position/{TT}PanTilt"
    assert (first.find(pan_tilt).get("x"), first.find(pan_tilt).get("y")) == ("-12.5", "3")
    assert first.find(pan_tilt).get("space").endswith("Degrees")
    assert first.find(f"{TT}Position/{TT}Zoom").get("x") == "7"
    assert first.findtext(f"{TT}MoveStatus/{TT}PanTilt") == "MOVING"
    assert second.find(pan_tilt).attrib == {"x": "1", "y": "2", "space": "urn:cammeta:camera-units"}
    assert second.findtext(f"{TT}MoveStatus/{TT}PanTilt") == "IDLE"
    assert second.findtext(TT + "UtcTime") == "2015-12-01T15:47:25.320Z"


PERSON = (
    'objects=(structure)<"o,id=(uint)7,class=person,confidence=0.75,'
    'x=0.25,y=0.1,width=0.5,height=0.8;","o,id=(uint)8;">'
)


def test_objects_in_json():
    (line,) = lines(f"{PERSON},classes=(string)<person>")
    box = {"x": 0.25, "y": 0.1, "width": 0.5, "height": 0.8}
    assert line["objects"] == [{"id": 7, "class": "person", "confidence": 0.75} | box, {"id": 8}]
    assert line["classes"] == ["person"]


def test_objects_in_onvif_end_with_one_empty_frame():
    first, second = (
        document.find(f"{TT}VideoAnalytics/{TT}Frame")
        for document in documents(f"{UTC},{PERSON}", "ticks=1", "ticks=2")
    )
    assert first.get("UtcTime") == "2015-12-01T15:47:24.320Z"
    assert [item.get("ObjectId") for item in first] == ["7", "8"]
    shape, kind = first.find(f"{TT}Object/{TT}Appearance")
    assert [part.attrib for part in shape] == [
        {"left": "-0.5", "top": "0.8", "right": "0.5", "bottom": "-0.8"},
        {"x": "0", "y": "0"},
    ]
    assert [(item.text, item.get("Likelihood")) for item in kind] == [("Human", "0.75")]
    assert len(second) == 0


def test_an_alarm_with_no_onvif_topic_gets_ours():
    (document,) = documents("camera-id=a,pir=true,rules=(string)<Gate>")
    assert [(e[0], e[2]) for e in events(document)] == [
        ("cm:CamMeta/Alarm", {"Source": "a", "Field": "pir"}),
        ("cm:CamMeta/Rule", {"Source": "a", "Rule": "Gate"}),
    ]


def test_an_event_is_one_short_line():
    on = f"{UTC},camera-id=gate,motion=true,{windows(w2='true')},inputs=4"
    off = f"motion=false,{windows(w2='false')},inputs=0"
    assert lines(on, on, off, off, emit="event") == [
        {"camera": "gate", **alarm, "state": state, "time": f"2015-12-01T15:47:{second}.320Z"}
        for state, second in (("begin", 24), ("end", 25))
        for alarm in ({"kind": "motion", "window": 2}, {"kind": "input", "port": 3})
    ]


def test_an_event_shows_local_time_as_such_and_names_classes_and_rules():
    time = "2018-03-21T07:10:04.337"
    record = f'serial=s,local-time="{time}",classes=(string)<person>,rules=(string)<Gate>'
    assert lines(record, emit="event") == [
        {"camera": "s", "kind": "person", "state": "begin", "time": time},
        {"camera": "s", "kind": "rule", "rule": "Gate", "state": "begin", "time": time},
    ]


def test_the_line_in_the_manual():
    page = (Path(os.environ["CAMMETA_SOURCE_DIR"]) / "docs/extract.md").read_text(encoding="utf-8")
    (command,) = re.findall(r"^```sh\n(.*?)^```", page, re.M | re.S)
    found = [json.loads(line) for line in run("sh", "-c", command).splitlines()]
    states = [line["state"] for line in found if line["kind"] == "motion"]
    assert states[0] == "begin" and states.count("begin") == states.count("end")


def test_local_time_is_never_passed_off_as_utc():
    local = 'motion=true,local-time="2018-03-21T07:10:04.337"'
    assert time_of(documents(local + ",utc-offset=3600")[0]) == "2018-03-21T06:10:04.337Z"

    before = datetime.now(timezone.utc).replace(microsecond=0)
    time = datetime.strptime(time_of(documents(local)[0]), "%Y-%m-%dT%H:%M:%S.%f%z")
    assert before <= time <= datetime.now(timezone.utc)


@pytest.mark.parametrize("muxer", ["mp4mux", "matroskamux"])
@pytest.mark.parametrize("b_frames", [0, 3])
@pytest.mark.parametrize("emit", ["record", "change"])
def test_a_text_track_reads_back(tmp_path, muxer, b_frames, emit):
    """With emit=change the track is silent for longer than the video's queue can wait."""
    file = tmp_path / "out"
    run(
        *f"""gst-launch-1.0 -q cammetatestsrc num-buffers=400 ! video/x-raw,width=64,height=48,
        framerate=20/1 ! x264enc bframes={b_frames} b-adapt=false ! cammetaextract name=x
        emit={emit} ! queue ! {muxer} name=mux ! filesink location={file}
        x.meta_src ! queue ! mux.""".split()
    )
    track = run("ffmpeg", "-v", "error", "-i", file, *"-map 0:s -c copy -f data -".split())
    # In MP4 each sample has a length before it.
    found = [json.loads(line) for line in re.findall(rb'{"vendor".*\n', track)]
    ticks = [line["ticks"] for line in found]
    assert [line["running-time"] for line in found] == [ms * 10**6 for ms in ticks]
    if emit == "record":
        assert ticks == list(range(0, 20000, 50))
    else:
        assert ticks[:2] == [0, 800] and ticks == sorted(ticks) and len(ticks) < 80
