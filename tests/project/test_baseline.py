"""The baseline. In these sources every line with `BAD` has a finding."""

from pathlib import Path

import pytest
from support.commands import write
from support.reports import report_on

from boundscheck.errors import InputError
from boundscheck.project.baseline import apply_baseline, read_baseline, updated_baseline, write_baseline


def accepted(report, earlier=(), checks=("bounds",)):
    return updated_baseline(earlier, report, checks)


def new_lines(report, entries):
    return [finding.location.line for finding in apply_baseline(report, entries).findings]


@pytest.mark.parametrize(
    ("source", "new"),
    [
        ("\n\nint added;\nBAD[i] = 1;\n", []),
        (b"\xef\xbb\xbf\tBAD[ i ]=1; /* d\xe9j\xe0 */\r\n", []),
        ("BAD[j] = 1;\nBAD[i] = 1;\n", [1]),
        ("BAD[i] = 1;\nBAD[i] = 1;\n", [2]),
    ],
)
def test_only_what_is_new_is_reported(source, new):
    entries = accepted(report_on("BAD[i] = 1;\n"))
    assert new_lines(report_on(source), entries) == new


def test_it_holds_in_another_checkout_but_not_for_another_file(monkeypatch):
    entries = accepted(report_on("BAD;"))
    Path("copy").mkdir()
    monkeypatch.chdir("copy")
    assert new_lines(report_on("BAD;"), entries) == []
    assert new_lines(report_on("BAD;", "b.c"), entries) == [1]


def test_rewriting_drops_what_was_fixed_and_keeps_what_was_not_looked_at():
    entries = accepted(report_on("BAD;", "b.c"), accepted(report_on("BAD;", "a.c")))
    assert [entry.file for entry in entries] == ["a.c", "b.c"]
    assert accepted(report_on("fixed;", "a.c"), entries, checks=["heap"]) == entries
    assert accepted(report_on("fixed;", "a.c"), entries) == entries[1:]
    Path("b.c").unlink()
    assert accepted(report_on("fixed;", "a.c"), entries) == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_saved_in_any_way(encoding):
    path, entries = Path("b.json"), accepted(report_on("BAD;", "caf\xe9 noir.c"))
    write_baseline(path, entries)
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    assert read_baseline(path) == entries


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "there is no such baseline; make it with --write-baseline"),
        ("<<<<<<< HEAD\n{}", "b.json:1:1: not valid JSON"),
        ({"schema": 1, "findings": []}, "not a baseline"),
        ({"version": 2, "accepted": []}, "version 2 is not supported"),
        ({"version": 1, "accepted": [{}]}, "entry 1 has no 'fingerprint'"),
    ],
)
def test_a_bad_baseline_is_named_with_the_cause(content, message):
    write({} if content is None else {"b.json": content})
    with pytest.raises(InputError, match=message):
        read_baseline(Path("b.json"))
