"""Signals, coroutines, forks in threads and odd linkage neither break the program nor blind the audit."""

import subprocess

import pytest
from support.audits import NamesNeverAlias, observed, subject_of

from boundscheck.audit.instrument import Plan
from boundscheck.audit.log import Mode
from boundscheck.audit.steps import judge


@pytest.mark.parametrize("mode", [Mode.ONLINE, Mode.OFFLINE], ids=["online", "offline"])
def test_only_the_wrong_claim_is_contradicted(mode):
    subject = subject_of("oddities.c", "-fcommon")
    plan = Plan(Mode.VERDICTS | mode, NamesNeverAlias(subject, "late", "alias"))
    (item,) = judge(observed(subject, plan), plan).items
    assert item.message.startswith("'late' and 'alias' held the same address")
    assert subprocess.run(["./program"], timeout=60, check=False).returncode == 0
