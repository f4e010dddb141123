"""Wrong alias analyses are caught in each mode, and the right one is not."""

from dataclasses import replace

import pytest
from support.audits import (
    ForgetsIndirectCalls,
    ForgetsObjects,
    NamesNeverAlias,
    basic,
    observed,
    plan_for,
    subject_of,
)

from boundscheck.audit.instrument import Plan
from boundscheck.audit.log import Mode
from boundscheck.audit.steps import judge

IN_ONE_FUNCTION = [
    ("one", "other"),
    ("fetched", "again"),
    ("before", "after"),
    ("shared", "common"),
    ("inherited", "own"),
]


@pytest.fixture(scope="module")
def subject():
    return subject_of("aliases.c")


@pytest.fixture(scope="module")
def seen(subject, tmp_path_factory):
    """One log for all the analyses."""
    return observed(subject, plan_for(subject, Mode.OFFLINE), folder=tmp_path_factory.mktemp("offline"))


class Denying(NamesNeverAlias):
    """Several pairs, so that one build tests them all."""

    def __init__(self, subject, pairs):
        super().__init__(subject)
        self._each = [NamesNeverAlias(subject, *pair) for pair in pairs]

    def may_alias(self, first, second, same_call=False):
        return all(each.may_alias(first, second, same_call) for each in self._each)


def pairs_in(audit):
    return {frozenset(item.message.split("'")[1:4:2]) for item in audit.items}


def offline(seen, oracle, **options):
    return judge(seen, Plan(Mode.OFFLINE, oracle, **options))


def test_a_correct_program_contradicts_neither_of_our_analyses(subject, seen):
    for oracle in subject.program.oracle, basic(subject):
        audit = offline(seen, oracle)
        assert audit.items == []
        assert audit.counts["aliased_pairs"] > 50


@pytest.mark.parametrize("pair", [*IN_ONE_FUNCTION, ("outer", "inner"), ("unused", "used")], ids="-".join)
def test_offline_catches_a_denied_pair(subject, seen, pair):
    assert pairs_in(offline(seen, NamesNeverAlias(subject, *pair))) == {frozenset(pair)}


def test_invocations_are_kept_apart(subject, seen):
    class InOneCall(NamesNeverAlias):
        def may_alias(self, first, second, same_call=False):
            return not same_call or super().may_alias(first, second, same_call)

    assert offline(seen, InOneCall(subject, "even", "odd")).items == []
    assert len(offline(seen, NamesNeverAlias(subject, "even", "odd")).items) == 1
    assert len(offline(seen, InOneCall(subject, "one", "other")).items) == 1


def test_the_slice_leads_both_pointers_back_to_their_origin(subject, seen):
    (item,) = offline(seen, NamesNeverAlias(subject, "fetched", "again")).items
    steps = [(note.location.line, note.message.partition(" (offset")[0]) for note in item.trace[1:]]
    assert steps == [
        (20, "both come from here: the block from 'block' is allocated"),
        (22, "first: 'stepped' is computed"),
        (23, "first: 'stepped' is stored in 'box->held'"),
        (25, "first: 'fetched' is loaded"),
        (26, "second: 'direct' is computed"),
        (27, "second: 'again' is computed"),
    ]


def test_a_slice_crosses_calls(subject, seen):
    (item,) = offline(seen, NamesNeverAlias(subject, "one", "other")).items
    assert [note.location.function for note in item.trace[1:]] == ["main", "parameters", "parameters"]


def test_delta_believes_the_baseline(subject, seen):
    wrong = Denying(subject, IN_ONE_FUNCTION[:2])
    assert len(offline(seen, wrong, baseline=basic(subject)).items) == 2
    audit = offline(seen, wrong, baseline=NamesNeverAlias(subject, "one", "other"))
    assert pairs_in(audit) == {frozenset(("fetched", "again"))}


def test_dereferenced_only(subject, seen):
    wrong = Denying(subject, [("one", "other"), ("unused", "used")])
    assert pairs_in(offline(seen, wrong, dereferenced_only=True)) == {frozenset(("one", "other"))}


def test_a_missing_object_is_caught(subject, seen):
    items = offline(seen, ForgetsObjects(subject)).items
    assert {item.claim for item in items} == {"points-to"}
    assert any(item.message.startswith("'inner' pointed into") for item in items)


def test_a_missing_call_target_is_caught(subject, seen):
    items = offline(seen, ForgetsIndirectCalls(subject)).items
    assert {(item.claim, item.message.partition("(")[0]) for item in items} == {
        ("call", "callee"),
        ("call", "thread"),
    }


@pytest.mark.parametrize(
    ("options", "delta"),
    [({}, False), ({}, True), ({"dereferenced_only": True}, True), ({"max_assertions": 0}, False)],
    ids=["plain", "delta", "dereferenced", "logging"],
)
def test_online_catches_exactly_the_denied_pairs(subject, options, delta):
    pairs = [*IN_ONE_FUNCTION, ("unused", "used")]
    plan = Plan(Mode.ONLINE, Denying(subject, pairs), basic(subject) if delta else None, **options)
    # Enough rounds for the deferred blocks to be freed and handed out again.
    audit = judge(observed(subject, plan, ["20000"]), plan)
    assert pairs_in(audit) == set(map(frozenset, pairs[:-1] if plan.dereferenced_only else pairs))
    assert (audit.counts["logged_functions"] > 0) == ("max_assertions" in options)


def test_delta_needs_fewer_assertions(subject):
    whole = plan_for(subject, Mode.ONLINE)
    delta = replace(whole, baseline=basic(subject))
    counts = [observed(subject, plan).log.header.assertions for plan in (whole, delta)]
    assert counts[0] > 2 * counts[1] > 0
