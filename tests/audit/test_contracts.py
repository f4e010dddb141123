"""A span that is larger than its object is caught, and one that fits is not."""

import re

import pytest
from support.audits import marked, observed, plan_for, subject_of
from support.commands import boundscheck, write

from boundscheck.audit.log import Mode
from boundscheck.audit.result import Status
from boundscheck.audit.steps import judge
from passes.findings import Verdict

EXPECTED = marked("spans.c", "short")
DECLARED = min(EXPECTED)


@pytest.fixture(scope="module")
def subject():
    return subject_of("spans.c")


@pytest.fixture(scope="module")
def wrong(subject, tmp_path_factory):
    return observed(
        subject, plan_for(subject, Mode.VERDICTS), ["wrong"], folder=tmp_path_factory.mktemp("log")
    )


def all_called(verdict, seen):
    return judge(seen, plan_for(seen.subject, Mode.VERDICTS), [verdict] * seen.subject.site_count)


def test_spans_that_fit_are_tested_and_not_listed(subject):
    audit = all_called(Verdict.ASSUMED, observed(subject, plan_for(subject, Mode.VERDICTS)))
    assert audit.items == []
    assert audit.counts["spans_tested"] >= len(EXPECTED)


def test_each_wrong_span_under_an_assumed_verdict_is_contradicted_with_its_sizes(wrong):
    items = all_called(Verdict.ASSUMED, wrong).items
    assert {(item.status, item.claim) for item in items} == {(Status.CONTRADICTED, "contract")}
    assert {
        item.location.line: " ".join(re.findall(r"(\d+) bytes", item.message)) for item in items
    } == EXPECTED


def test_an_inferred_span_that_nothing_rests_on_is_only_unmet(wrong):
    statuses = {item.location.line: item.status for item in all_called(Verdict.UNDECIDED, wrong).items}
    assert statuses == dict.fromkeys(EXPECTED, Status.UNMET) | {DECLARED: Status.CONTRADICTED}


def test_a_model_is_held_to_its_word_and_can_withdraw_a_span():
    write(
        {
            "a.c": "int first(const char *p, int mode) { return *p + mode; }\n"
            'int main(void) { return first("ab", 7) * 0; }\n',
            "wrong.toml": '[[contract]]\nfunction = "first"\nspans.p = { bytes = "mode" }\n',
            "none.toml": '[[contract]]\nfunction = "first"\nspans.p = "none"\n',
        }
    )
    result = boundscheck("audit", "a.c", "--models=wrong.toml", "--log=a.log")
    assert result.status == 1
    assert "a.c:1: contradiction: 'p' of first() is taken to hold mode bytes; that was 7 bytes" in result.out
    result = boundscheck("audit", "a.c", "--models=none.toml", "--check=a.log")
    assert result.status == 0
    assert "some spans have changed" in result.err


def test_an_unmet_span_is_listed_but_is_no_failure():
    write(
        {
            "a.c": """\
static int starts(const char *p, int n) {
    for (int i = 0; i < n && i < 2; i++)
        if (p[i] != '-')
            return 0;
    return 1;
}
int main(void) { return starts("-x", 9); }
"""
        }
    )
    result = boundscheck("audit", "a.c")
    assert result.status == 0
    assert "a.c:1: unmet: 'p' of starts()" in result.out and "1 span tested, 1 unmet" in result.out
    assert "note: the span is inferred from the test here" in result.out
