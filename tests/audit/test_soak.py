"""A short soak. `make soak` is the long one."""

from pathlib import Path

import pytest
from soak import sanitizer
from soak.batch import Batch, can_be_whole
from soak.idioms import from_idiom
from soak.programs import generate
from soak.trial import Findings, Trial
from support.tools import missing

from boundscheck.audit.verdicts import verdicts_of
from passes.findings import Verdict


@pytest.fixture(autouse=True)
def sanitizer_tools():
    if sanitizer.find_tools() is None:
        missing("clang and llvm-symbolizer")


def test_a_seed_always_gives_the_same_program():
    assert generate(7) == generate(7) != generate(8)


def test_generated_programs_contradict_nothing_and_wrong_verdicts_would():
    trial = Trial(Batch([generate(seed) for seed in range(60)], Path.cwd()))
    findings = Findings()
    trial.hold(verdicts_of(trial.subject), findings)
    assert findings.faults == []
    assert 20 <= findings.counts["programs that overflow"] <= 40
    assert findings.counts["overflows seen by both judges"] > 50
    for verdict, kind in (
        (Verdict.SAFE, "safe, but overflowed"),
        (Verdict.ERROR, "error, but ran and never overflowed"),
    ):
        findings = Findings()
        trial.hold([verdict] * len(trial.subject.prepared.sites), findings)
        assert sum(fault.kind == kind for fault in findings.faults) >= 20


def test_whole_programs_contradict_nothing_and_wrong_trust_would():
    programs = (generate(seed, ("members", "variables", "fields", "lost")) for seed in range(30))
    trial = Trial(Batch(list(filter(can_be_whole, programs)), Path.cwd(), whole=True))
    findings = Findings()
    trial.hold(verdicts_of(trial.subject), findings)
    assert findings.faults == []
    assert findings.counts["programs checked as whole, without unmodelled functions"] >= 20
    trial.hold([Verdict.ASSUMED] * len(trial.subject.prepared.sites), findings)
    assert sum(fault.kind.startswith("assumed") for fault in findings.faults) >= 10


def test_the_sanitizer_sees_overflows_that_stay_inside_an_object():
    programs = [from_idiom("members.txt", seed, faulty=seed % 2 == 1) for seed in range(24)]
    batch = Batch(programs, Path.cwd())
    endings = zip(batch.runs, sanitizer.judge(batch), strict=True)
    assert {program.seed for (program, _), ending in endings if ending.kind == "overflow"} == set(
        range(1, 24, 2)
    )
