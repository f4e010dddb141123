import io
import re
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from support.reports import RING, ring_report

from boundscheck.report import text
from boundscheck.report.progress import ProgressBar
from boundscheck.report.sources import Sources
from boundscheck.report.terminal import painter
from passes.ir.source import Location

EXPECTED = """\
ring.c:7:18: warning: 4-byte write just past the end of 'r->slots' [bounds]
    7 |     r->slots[at] = value;
      |     ~~~~~~~~~~~~ at = 8, but the last valid index is 7
ring.c:6:12: note: this check lets at == r->cap through
ring.c:3:16: note: 'r->slots' is allocated here

1 warning; 4 accesses: 1 safe, 1 assumed, 1 undecided, 1 out of bounds
"""


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def terminal(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    return Terminal()


def moved(report, **place):
    (finding,) = report.findings
    return replace(report, findings=(replace(finding, location=finding.location._replace(**place)),))


@pytest.mark.parametrize(
    "source",
    [RING, RING.replace("\n", "\r\n"), "\ufeff" + RING, ("/* caf\xe9\f */" + RING).encode("latin-1")],
)
def test_a_finding_however_the_source_was_saved(source):
    assert text.render(ring_report(source=source)) == EXPECTED


def test_all_lists_undecided_accesses_with_their_reasons():
    first = text.render(ring_report(), everything=True).splitlines()[0]
    assert first == "ring.c:9:33: note: in get(), read is undecided: size unknown"


def test_without_the_source_the_values_are_still_shown():
    assert text.render(ring_report(source=None)).splitlines()[:2] == [
        "ring.c:7:18: warning: 4-byte write just past the end of 'r->slots' in put() [bounds]",
        "ring.c:7:18: note: at = 8, but the last valid index is 7",
    ]


def test_without_debug_information_the_function_is_named():
    first = text.render(moved(ring_report(), line=0, column=0)).splitlines()[0]
    assert first == "ring.c: warning: 4-byte write just past the end of 'r->slots' in put() [bounds]"


def test_the_mark_stays_under_its_expression_after_tabs_and_wide_characters():
    line = "\t/* 日本 */ r->slots[at] = value;"
    report = ring_report(source=RING.replace("    r->slots[at] = value;", line))
    shown = text.render(moved(report, column=line.encode().index(b"=") + 1)).splitlines()
    assert shown[2].index("~") == shown[1].index("r->slots") + 2


def test_a_very_long_line_is_cut_around_the_access():
    report = ring_report(
        source=RING.replace("    r->slots[at] = value;", " " * 5000 + "a[i] = 0;" + "x" * 5000)
    )
    shown = text.render(moved(report, column=5006)).splitlines()
    assert len(shown[1]) < 200
    assert shown[2].index("~~~~ ") == shown[1].index("a[i]")


@pytest.mark.parametrize(
    ("line", "expression"),
    [
        ("x = ^a[i + b[j]] + 1;", "a[i + b[j]]"),
        ("x = s[i].p->^len - 1;", "s[i].p->len"),
        ("if (c) *p++ ^= 0;", "*p++"),
        ("t[c - ']'] ^+= 2;", "t[c - ']']"),
        ("n[k]^++;", "n[k]"),
        ("return ^*(int *)(p + 4);", "*(int *)(p + 4)"),
        ('^strcpy(d, ")"); f();', 'strcpy(d, ")")'),
        ("^memcpy(d,", "memcpy(d,"),
        ("^= 3;", "="),
    ],
)
def test_the_expression_around_a_column(line, expression):
    Path("a.c").write_text(line.replace("^", ""))
    span = Sources().span(Location("a.c", 1, line.index("^") + 1, "f"))
    assert span.text[span.start : span.end] == expression


def test_colour_only_on_a_terminal_that_wants_it(terminal, monkeypatch):
    coloured = text.render(ring_report(), paint=painter(terminal))
    assert coloured != EXPECTED
    assert re.sub("\x1b\\[[0-9;]*m", "", coloured) == EXPECTED
    assert text.render(ring_report(), paint=painter(io.StringIO())) == EXPECTED
    monkeypatch.setenv("NO_COLOR", "1")
    assert text.render(ring_report(), paint=painter(terminal)) == EXPECTED


def test_source_text_and_file_names_stay_text(terminal):
    source = RING.replace("= value;", "= value; /* \x1b[2J [bold]x[/bold] \x9b \u202e */")
    shown = text.render(ring_report("a\x1b]0;t\x07\n.c", source), paint=painter(terminal))
    assert "/* <U+001B>[2J [bold]x[/bold] <U+009B> <U+202E> */" in shown
    assert "a<U+001B>]0;t<U+0007><U+000A>.c:7:18" in shown


@pytest.mark.parametrize(
    ("on_terminal", "delay", "shown"), [(True, 0, True), (True, 999, False), (False, 0, False)]
)
def test_the_progress_bar_is_for_long_runs_on_a_terminal(terminal, monkeypatch, on_terminal, delay, shown):
    stream = terminal if on_terminal else io.StringIO()
    monkeypatch.setattr(sys, "stderr", stream)
    bar = ProgressBar(delay)
    bar("check", 3, 10)
    bar.clear()
    assert ("3/10" in stream.getvalue()) == shown
