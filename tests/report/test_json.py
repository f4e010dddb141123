import json

from support.reports import ring_report

from boundscheck.report.json import render
from boundscheck.report.model import Report


def test_the_fields_of_the_contract():
    document = json.loads(render(ring_report(), everything=True))
    (finding,) = document["findings"]
    place = {"file": "ring.c", "line": 7, "column": 18, "function": "put"}
    assert document["schema"] == 1
    assert finding.items() >= {"kind": "bounds", "level": "warning", **place}.items()
    assert [(note["file"], note["line"]) for note in finding["trace"]] == [("ring.c", 6), ("ring.c", 3)]
    assert document["accesses"][2] == {**place, "writes": True, "indexed": True, "verdict": "warning"}
    assert document["accesses"][3]["reason"] == "size unknown"
    assert document["summary"] == {
        "accesses": 4,
        "safe": 1,
        "assumed": 1,
        "undecided": 1,
        "warning": 1,
        "error": 0,
    }


def test_accesses_are_listed_only_on_request():
    assert "accesses" not in json.loads(render(ring_report()))
    assert json.loads(render(Report(), everything=True))["accesses"] == []


def test_any_file_name_survives():
    name = 'a "b"\\é\n.c'
    assert json.loads(render(ring_report(name), everything=True))["accesses"][0]["file"] == name
