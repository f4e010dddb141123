"""Whether the calls of a witness are ones that the code itself lets its callers make.

A function that moves a counter without testing it, or uses one without testing it, leaves it to its callers
how often and when it is called.
"""

from __future__ import annotations

from collections import Counter

from passes.analysis.addresses import steps_to, typed_size
from passes.analysis.markers import Site
from passes.checks.witness.machine.data import INPUT, WRAPPED, Ending, Overflow, Owner
from passes.checks.witness.machine.ledger import Conduct, Ledger, Sides
from passes.checks.witness.plans import Step
from passes.checks.witness.starts import Start
from passes.checks.witness.trial import Trial
from passes.ir.types import StructType


def follows_protocol(overflow: Overflow, ledger: Ledger, site: Site) -> bool:
    last = ledger.calls[-1]
    if overflow.region.made_in < len(ledger.calls) - 1 and _is_downcast(overflow, site):
        return False
    for each in ledger.calls:
        if overflow.region.origin in each.allocations:  # It found no room, and made some.
            each.limited.add(True, each.paired)
            each.closely.add(True, each.paired)
    position = overflow.offset_taint & ledger.state & ~(ledger.bases if overflow.is_upper else 0)
    relevant = (overflow.offset_taint | overflow.size_taint | last.decisive) & ledger.state
    if any(_unguarded(each, ledger) & relevant for each in ledger.calls):
        return False
    if position & ~ledger.wrapped & ~_tested(ledger, overflow.is_upper):
        return False
    guarded = position or overflow.offset_taint & (WRAPPED | INPUT)
    if not guarded and not overflow.is_upper and last.decisive & ~INPUT:
        return False  # Such as the -1 of a search for something that the caller promises is there.
    if len(ledger.calls) > 1 and not (site.indexed and (guarded or last.decisive & ledger.state)):
        return False
    counts = Counter(each.function for each in ledger.calls)
    stepping = {each.function for each in ledger.calls if (each.moved.above | each.moved.below) & relevant}
    return bool(overflow.offset_taint & WRAPPED) or all(
        function in stepping for function, count in counts.items() if count > 1
    )


def _is_downcast(overflow: Overflow, site: Site) -> bool:
    """The code takes the object for a larger struct, so it expects one from another constructor."""
    for step in steps_to(site.check.pointer) if site.check else ():
        if isinstance(step.source, StructType) and typed_size(step) > overflow.region.size.number:
            return overflow.region.owner is not Owner.CALLER
    return False


def _unguarded(call: Conduct, ledger: Ledger) -> int:
    moved = call.moved.above & ~call.limited.above | call.moved.below & ~call.limited.below
    return moved & ~_turned(call, ledger)


def _turned(call: Conduct, ledger: Ledger) -> int:
    """The state that the function compares with a limit and has moved both ways by itself."""
    moved, limited = Sides(), 0
    for each in ledger.calls:
        if each.function is call.function and not (each.decisive & ~ledger.state & ~WRAPPED):
            moved.add(True, each.moved.above, each.moved.below)
            limited |= each.closely.above | each.closely.below
    return moved.above & moved.below & limited


def _tested(ledger: Ledger, upper: bool) -> int:
    """By the failing call, or by the call of that function before it, as when a full buffer is flushed."""
    last = ledger.calls[-1]
    tested = _turned(last, ledger)
    for each in [each for each in ledger.calls if each.function is last.function][-2:]:
        tested |= each.closely.on(upper) & (-1 if each is last else each.moved.on(upper))
    return tested


def lacks_setup(trial: Trial, start: Start, ledger: Ledger, kept: int) -> bool:
    """Whether another function, called first, sets the state so that all goes well."""
    plan = trial.best.plan
    called = [step.function for step in plan]
    for function in start.partners if ledger.state else ():
        if function in called[: kept + 1] or function is called[-1]:
            continue
        for step in _ordinary_calls(trial, Step(function), kept):
            record = Ledger()
            run = trial.run([*plan[:kept], step, *plan[kept:], *plan[-1:] * len(plan)], record)
            if len(record.calls) <= kept:
                continue
            moved = record.calls[kept].moved
            lost = run.ending in (Ending.LOST, Ending.SPENT) and len(run.plan) == kept + 1
            if not moved.above | moved.below and (lost or run.ending is Ending.RETURNED):
                return True
    return False


def _ordinary_calls(trial: Trial, blank: Step, kept: int) -> list[Step]:
    """With zeros for its numbers, and with values that are more like a size."""
    step = trial.run([*trial.best.plan[:kept], blank]).plan[-1]
    sized = step
    for name, choice in step.choices.items():
        if 16 in choice.range:
            sized = sized.having(name, 16)
    return [step] if sized is step else [step, sized]
