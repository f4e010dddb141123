"""Ignore comments. In these sources every line with `BAD` has a finding."""

import pytest
from support.reports import report_on

from boundscheck.project.ignores import apply_ignores


def lines_left(source, unused_of=()):
    report = apply_ignores(report_on(source), unused_of)
    return [
        (finding.location.line, finding.kind) if unused_of else finding.location.line
        for finding in report.findings
    ]


@pytest.mark.parametrize(
    ("source", "left"),
    [
        ("BAD; // boundscheck: ignore[bounds] why\nBAD;", [2]),
        ("BAD;\n// boundscheck: ignore[bounds]\nBAD;\nBAD;", [1, 4]),
        ("// boundscheck: ignore[bounds] a long\n// reason\n\nf(1,\n  BAD);\nBAD;", [6]),
        ("/*\n * boundscheck: ignore[leak, bounds] why\n */\nBAD;", []),
        ("// boundscheck: ignore[bounds]\nif (x) {\nBAD;\n}", [3]),
        ("BAD; /* boundscheck:ignore [bounds] */", []),
        ("BAD; // boundscheck: ignore[leak]", [1]),
        ('BAD("// boundscheck: ignore[bounds]");', [1]),
        ("BAD('\"'); // boundscheck: ignore[bounds] \"", []),
        (b"\xef\xbb\xbf// boundscheck: ignore[bounds] d\xe9j\xe0\r\n\tBAD;\r\nBAD;\r\n", [3]),
    ],
)
def test_what_a_comment_covers(source, left):
    assert lines_left(source) == left


def test_the_reason_is_kept():
    (hidden,) = apply_ignores(
        report_on("BAD; /* boundscheck: ignore[bounds] padded by the linker */")
    ).suppressed
    assert (hidden.by, hidden.reason, hidden.finding.location.line) == ("comment", "padded by the linker", 1)


@pytest.mark.parametrize(
    ("form", "advice"), [("[bound]", "did you mean 'bounds'?"), (" this", "name the kind")]
)
def test_a_malformed_comment_hides_nothing_and_says_so(form, advice):
    report = apply_ignores(report_on(f"\nBAD; // boundscheck: ignore{form}"))
    assert len(report.findings) == 1
    assert report.notes[0].startswith("a.c:2: ")
    assert advice in report.notes[0]


def test_unused_comments_are_reported_on_request_for_the_checks_that_ran():
    source = """BAD; // boundscheck: ignore[bounds]
        ok; // boundscheck: ignore[bounds]
        ok; // boundscheck: ignore[leak]"""
    assert lines_left(source) == []
    assert lines_left(source, ["bounds"]) == [(2, "unused-ignore")]
    assert lines_left(source, ["bounds", "heap"]) == [(2, "unused-ignore"), (3, "unused-ignore")]


def test_a_no_break_space_in_the_comment_is_a_space():
    assert lines_left("BAD; // boundscheck:\xa0ignore[bounds]\n") == []
