"""A few rounds of each fuzzer, which also keeps the scripts working."""

import pytest
from fuzz import settings
from fuzz.modules import Fuzzer
from support.fixtures import TESTDATA

from passes.transform import fold

needs_csmith = pytest.mark.needs("csmith", "cc")


@pytest.mark.parametrize("target", settings.TARGETS)
def test_settings(target):
    outcomes = settings.fuzz(target, 500)
    assert min(outcomes["read"], outcomes["refused"]) > 10


@pytest.mark.parametrize("seed", range(3))
def test_mutants(seed):
    fuzzer = Fuzzer()
    fuzzer.mutants(seed, sorted((TESTDATA / "passes").glob("*.ll")))
    assert fuzzer.outcomes["modules"] == 10


@needs_csmith
def test_the_passes_keep_what_a_random_program_prints():
    fuzzer = Fuzzer()
    fuzzer.csmith(1)
    assert fuzzer.outcomes["runs compared"] == 12


@needs_csmith
def test_a_wrong_fold_would_be_noticed(monkeypatch):
    monkeypatch.setattr(fold, "_compare", lambda *_: False)
    with pytest.raises(AssertionError, match="-O0"):
        Fuzzer().csmith(1)
