# SPDX-License-Identifier: LGPL-2.1-or-later
"""When the events of one input begin and end."""

from struct import pack

import pytest

import wire
from recordings import NINE, camera, launch, picture, seconds, sized, spans, write
from tool import dump, run, values


def vivotek_picture(second, alert):
    """With one window, which is switched off if `alert` is None."""
    slots = "000" if alert is None else f"1{alert:01b}{50:07b}{10:010b}{10:010b}{99:020b}00"
    block = pack(">I4s5xIHBQ", 0, b"jpeg", NINE + second, 0, 2, int(slots.ljust(64, "0"), 2))
    return wire.jpeg(wire.segment(0xE2, b"FM_PG Mode" + bytes([1, len(block)]) + block))


def canon_picture(second, trigger):
    body = pack(">2sBB8xI", b"VB", trigger, 1, NINE + second)
    return wire.jpeg(wire.segment(0xE0, body.ljust(60, b"\0")))


WITHDRAWN_ALARMS = {
    "vivotek": [vivotek_picture(i, alert) for i, alert in enumerate([0, 1, 1, None, None, None])],
    "canon": [canon_picture(i, trigger) for i, trigger in enumerate([1, 0x81, 0x81, 1, 1, 1])],
}


@pytest.mark.parametrize("is_stored", [False, True])
@pytest.mark.parametrize("maker", WITHDRAWN_ALARMS)
def test_an_alarm_ends_when_the_camera_no_longer_reports_it(maker, is_stored):
    path = "camera.mjpeg"
    write(path, WITHDRAWN_ALARMS[maker])
    if is_stored:
        for i, content in enumerate(WITHDRAWN_ALARMS[maker]):
            write(f"{i}.jpg", [content])
        path = "stored.mjpeg"
        launch("multifilesrc location=%d.jpg caps=image/jpeg,framerate=1/1 ! cammetaparse"
               f" ! cammetainsert format=native ! filesink location={path}")
        # Only the stored record is left to speak.
        with open(path, "rb") as file:
            content = file.read().replace(b"FM_PG", b"none ").replace(b"\x00\x3eVB", b"\x00\x3e--")
        write(path, [content])

    [event] = dump("--events", path)
    assert (event["kind"], spans([event]), event["unfinished"]) == ("motion", [(1, 3)], False)
    changes = dump("--changes", path)
    assert [change["unix-us"] // 10**6 - NINE for change in changes] == [0, 1, 3]
    assert "motion" in changes[2]["changed"] and not changes[2].get("motion")


@pytest.mark.parametrize("maker, container", [
    ("axis", "video/x-h264,stream-format=byte-stream"), ("axis", "avimux"),
    ("native", "video/x-h264,stream-format=byte-stream"),
    ("sony", "video/x-h264,stream-format=byte-stream")])
def test_b_frames_without_presentation_times(maker, container):
    """Sony's clock counts whole seconds, so there its ticks give the order."""
    def events_with(encoder):
        launch(f"{camera(250, encoder=encoder)} ! cammetainsert format={maker} ! h264parse"
               f" ! {container} ! filesink location=video")
        return [(event["kind"], event.get("window"), event.get("start-utc-time"),
                 event.get("start-local-time"), event.get("end-utc-time"),
                 event.get("end-local-time"), event["duration"])
                for event in dump("--events", "video")]

    in_order = events_with("bframes=0")
    assert len(in_order) > 3
    assert events_with("bframes=3 b-adapt=false b-pyramid=true") == in_order


def test_a_clock_that_is_set_back_does_not_reorder_frames():
    launch(f"{camera(40)} ! cammetainsert format=axis"
           " ! video/x-h264,stream-format=byte-stream ! filesink location=once.h264")
    with open("once.h264", "rb") as file:
        write("twice.h264", [file.read()] * 2)
    first_window = [event for event in dump("--events", "twice.h264") if event.get("window") == 1]
    assert spans(first_window) == [(1, 0), (1, 1.56)]


SCENE = [
    picture(0, classes=[], rules=[]),
    picture(1, classes=["person"], rules=["RuleEngine/FieldDetector/Yard"]),
    picture(2, classes=["person", "vehicle"], rules=["RuleEngine/FieldDetector/Yard"]),
    picture(3, classes=["vehicle"], rules=[]),
    picture(4, classes=[], rules=[]),
]


def test_each_class_and_rule_has_its_own_events():
    events = dump("--events", write("scene", SCENE))
    assert list(zip(values(events, "kind"), values(events, "rule"), spans(events))) == [
        ("person", None, (1, 3)), ("rule", "RuleEngine/FieldDetector/Yard", (1, 3)),
        ("vehicle", None, (2, 4))]
    assert values(dump("--events", "--trigger=vehicle", "scene"), "kind") == ["vehicle"]
    assert values(dump("--events", "--trigger=objects", "scene"), "kind") == ["person", "vehicle"]
    assert values(dump("--events", "--trigger=rule-Yard", "scene"), "kind") == ["rule"]


def test_plates_are_listed_and_searched():
    write("a/1", [picture(i, plates=plates)
                  for i, plates in enumerate([[], ["TEST 001"], ["TEST 001", "B2"], []])])
    for path in "a", "a/1":
        [event] = dump("--events", "--trigger=plate-test-001", path)
        assert (event["kind"], event["text"], spans([event])) == ("plate", "TEST 001", [(1, 3)])
        for options in [], ["--events"], ["--csv"], ["--events", "--csv"]:
            assert "TEST 001" in run(*options, path).stdout


def test_classes_and_rules_in_the_table_and_the_summary():
    titles, *rows = run(write("scene", SCENE)).stdout.splitlines()
    assert titles.split()[-2:] == ["OBJECTS", "RULES"]
    assert rows[2].split()[-2:] == ["person,vehicle", "RuleEngine/FieldDetector/Yard"]
    [summary] = dump("--summary", "scene")
    assert summary["events"] == {"person": 1, "rule": 1, "vehicle": 1}
    assert summary["classes"] == ["person", "vehicle"]
    assert "RuleEngine/FieldDetector/Yard" in run("--summary", "scene").stdout


def test_objects_are_counted_in_the_table_and_need_no_class():
    def objects(*classes):
        """Each is an id, and the index of its class unless that is None."""
        return b"\0" + b"".join(sized(bytes([i, 0] if index is None else [i, 1, index]))
                                for i, index in enumerate(classes))

    write("scene", [picture(0, objects=objects(None), classes=[]), picture(1, classes=[]),
                    picture(2, objects=objects(0, 0, 2), classes=["person", "vehicle"])])
    rows = run("scene").stdout.splitlines()
    assert rows[1].endswith(" unclassified") and rows[3].endswith(" 2 person,vehicle")
    events = dump("--events", "--trigger=objects", "scene")
    assert list(zip(values(events, "kind"), spans(events))) == [
        ("objects", (0, 1)), ("person", (2, 2)), ("vehicle", (2, 2))]


ALARMS = [
    picture(0, windows={1: False, 2: False}, inputs=0, outputs=0, tamper=False, alarm=False),
    picture(1, windows={1: True, 2: False}, inputs=2, outputs=0, tamper=False, alarm=True),
    picture(2, windows={1: True, 2: True}, inputs=3, outputs=1, tamper=False, alarm=True),
    picture(3, windows={1: False, 2: False}, inputs=0, outputs=0, tamper=True, alarm=False),
    picture(4, windows={1: False, 2: False}, inputs=0, outputs=0, tamper=False, alarm=False),
]


@pytest.mark.parametrize("words, expected", [
    ("window-2+input-1", ["input 1", "motion 2"]), ("motion", ["motion 1", "motion 2"]),
    ("auto", ["motion 1", "motion 2", "tamper"]), ("inputs", ["input 1", "input 2"]),
    ("output-1", ["output 1"]), ("tamper", ["tamper"]),
    ("any", ["alarm", "input 1", "input 2", "motion 1", "motion 2", "tamper"])])
def test_trigger_selects_events(words, expected):
    write("folder/alarms", ALARMS)
    for path in "folder/alarms", "folder":
        assert expected == sorted(
            f"{event['kind']} {event.get('window', event.get('port', ''))}".strip()
            for event in dump("--events", "--trigger", words, path))


def test_trigger_selects_records_and_changes():
    def seconds_of(*options):
        records = dump("--trigger=window-1", *options, write("alarms", ALARMS))
        return [record["unix-us"] // 10**6 - NINE for record in records]

    assert seconds_of() == [1, 2]
    assert seconds_of("--changes") == [1, 2, 3]
    assert seconds(dump("--events", "--trigger=window-1", "alarms")[0], "end") == 3


def test_wrong_trigger():
    assert "window-ID" in run("--trigger=door", "alarms", status=2).stderr
