"""Each rule of belief, and each filter of false alarms, is needed by the fixture that it names.

If one of these fails, another pass has taken over that fixture. Find a case that still needs the rule, or delete it.
"""

import shutil
from pathlib import Path

import pytest
from support.fixtures import TESTDATA, Case

from passes.checks.bounds import evidence
from passes.checks.bounds.beliefs import BELIEFS
from passes.checks.bounds.false_alarms import FILTERS


def faults_without(rule, table, monkeypatch, folder):
    monkeypatch.setattr(evidence, table, [each for each in getattr(evidence, table) if each is not rule])
    copy = shutil.copy(TESTDATA / "bounds" / f"{rule.needed_by}.c", folder)
    return Case(Path(copy), fixed=False).faults()


@pytest.mark.parametrize("belief", BELIEFS, ids=lambda each: each.find.__name__)
def test_a_bug_is_missed_without_the_belief(belief, monkeypatch, tmp_path):
    faults = faults_without(belief, "BELIEFS", monkeypatch, tmp_path)
    assert any("got undecided" in fault for fault in faults), faults


@pytest.mark.parametrize("filter_", FILTERS, ids=lambda each: each.test.__name__)
def test_correct_code_is_reported_without_the_filter(filter_, monkeypatch, tmp_path):
    faults = faults_without(filter_, "FILTERS", monkeypatch, tmp_path)
    assert any(word in fault for fault in faults for word in ("unexpected", "got warning", "got error")), (
        faults
    )
