"""The verdict mode sees each overflow with its values, and nothing else."""

import pytest
from support.audits import marked, observed, plan_for, subject_of

from boundscheck.audit.log import Mode
from boundscheck.audit.result import Status
from boundscheck.audit.steps import judge
from passes.findings import Verdict

EXPECTED = marked("overflows.c", "overflows")


@pytest.fixture(scope="module")
def subject():
    return subject_of("overflows.c")


def all_called(verdict, seen):
    return judge(seen, plan_for(seen.subject, Mode.VERDICTS), [verdict] * len(seen.subject.prepared.sites))


@pytest.mark.parametrize("modes", [Mode(0), Mode.ONLINE, Mode.OFFLINE], ids=["alone", "online", "offline"])
def test_a_wrong_safe_is_contradicted_with_its_values(subject, modes, monkeypatch):
    monkeypatch.setenv("BOUNDSCHECK_AUDIT_HALT", "1")
    runs = [[str(case)] for case in range(-1, len(EXPECTED))]
    seen = observed(subject, plan_for(subject, Mode.VERDICTS | modes), *runs)
    items = all_called(Verdict.SAFE, seen).items
    assert {item.status for item in items} == {Status.CONTRADICTED}
    values = {
        item.location.line: (item.overrun.offset, item.overrun.length, item.overrun.size) for item in items
    }
    assert {line: " ".join(map(str, each)) for line, each in values.items()} == EXPECTED
    assert len(seen.overflows) == len(EXPECTED)
    for verdict in list(Verdict)[1:]:
        assert {(item.status, item.verdict) for item in all_called(verdict, seen).items} == {
            (Status.CONFIRMED, verdict)
        }
    assert not judge(seen, plan_for(subject, Mode.VERDICTS | modes)).having(Status.CONTRADICTED)


def test_only_the_first_overflow_contradicts_and_freed_or_null_is_none(subject):
    seen = observed(subject, plan_for(subject, Mode.VERDICTS), ["-1", "and crash"])
    items = all_called(Verdict.SAFE, seen).items
    assert [(item.status, item.overrun.offset) for item in items] == [
        (Status.CONTRADICTED, 4),
        (Status.VOID, 5),
    ]
