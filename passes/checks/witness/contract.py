"""Whether the values that a witness passes in are ones that the code must cope with.

Each is varied in turn. If another value makes the access go well, the caller may be to blame, unless the
code names the value, has a guard that admits it, or sizes the buffer by it.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from operator import or_

from passes.checks.witness.machine.data import Ending, Overflow, Owner, Region
from passes.checks.witness.machine.ledger import Ledger
from passes.checks.witness.plans import Role, changed
from passes.checks.witness.runs import Run
from passes.checks.witness.trial import Trial
from passes.limits import MAX_TRIED_CONSTANTS, REFILLS


def keeps_contract(trial: Trial, overflow: Overflow, ledger: Ledger) -> bool:
    flowing = overflow.offset_taint | overflow.size_taint
    relevant = reduce(or_, (each.decisive for each in ledger.calls), flowing)
    choices = sorted(ledger.choices.items(), key=lambda item: not item[1] & flowing)
    return all(
        _Suspect(trial, overflow, ledger, position, name).is_cleared()
        for (position, name), bit in choices
        if bit & relevant
    )


def is_plainly_callers(run: Run, overflow: Overflow, ledger: Ledger, indexed: bool) -> bool:
    """A struct that the program did not set up gives the offset or the size, or leads to a fixed offset."""
    flowing = overflow.offset_taint | overflow.size_taint
    if not indexed:
        flowing = reduce(or_, (each.decisive for each in ledger.calls), flowing)
    return any(
        bit & flowing and run.plan[position].choices[name].role is Role.CONTENT
        for (position, name), bit in ledger.choices.items()
    )


def trims_past_the_start(trial: Trial, overflow: Overflow) -> bool:
    """A loop goes back over characters of some kind, and nothing stops it in a string of only those."""
    step, *later = trial.best.plan
    if later or overflow.is_upper or overflow.writes:
        return False

    def run(name: str, text: bytes) -> Run:
        return trial.run([step.having(name, text)])

    for name, choice in step.choices.items():
        if isinstance(choice.value, bytes) and choice.role is Role.TEXT:
            for filler in (
                [choice.value] if choice.value else [b" ", *trial.words.characters[:MAX_TRIED_CONSTANTS]]
            ):
                if all(run(name, filler * count).culprit is trial.culprit for count in (1, 5)):
                    stopped = [run(name, b"a"), run(name, b"a" + filler * 5)]
                    return all(
                        each.ending is Ending.RETURNED and trial.culprit in each.machine.passed
                        for each in stopped
                    )
    return False


class _Suspect:
    def __init__(self, trial: Trial, overflow: Overflow, ledger: Ledger, position: int, name: str) -> None:
        self._trial = trial
        self._overflow = overflow
        self._position = position
        self._name = name
        self._plan = trial.best.plan
        self._choice = self._plan[position].choices[name]
        bit = ledger.choices[position, name]
        self._in_offset = bool(bit & overflow.offset_taint)
        self._in_size = bool(bit & overflow.size_taint)
        self._named = any(bit & each.named for each in ledger.calls)
        self._repeated = any(bit & each.repeated for each in ledger.calls)
        self._capped = any(bit & each.limited.above for each in ledger.calls)
        self._floored = any(bit & each.limited.below for each in ledger.calls)
        self._is_flag = not self._capped and not any(bit & each.ordered for each in ledger.calls)
        self._searches = [
            branch for each in ledger.calls for branch, taint in each.searches.items() if bit & taint
        ]
        filling = ledger.calls[-1].allocations.get(overflow.region.origin, 0)
        self._steers_filling = self._in_offset or overflow.region.is_grown or bool(bit & filling)
        self._visited = set(trial.best.machine.visits)
        self._is_capacity = self._in_size and position < len(self._plan) - 1

    def is_cleared(self) -> bool:
        value = self._choice.value
        if isinstance(value, int) and self._is_selector(value):
            return True
        if not (self._text_is_cleared(value) if isinstance(value, bytes) else self._number_is_cleared(value)):
            return False
        # A search that no experiment got to succeed may be one that the caller has to make succeed.
        return all(block in self._visited for branch in self._searches for block in branch.targets)

    def _is_selector(self, value: int) -> bool:
        """It only picks a case that the code spells out."""
        if self._choice.role is not Role.PARAMETER or self._in_offset or self._in_size or self._repeated:
            return False
        return self._named or (self._capped and self._floored) or (value == 1 and self._is_flag)

    def _number_is_cleared(self, value: int) -> bool:
        if self._is_capacity and value > 0 and self._is_refused(self._with(value - 1)):
            return True  # The code sees to the next smaller capacity, and so admits this one.
        for other in self._other_numbers(value):
            run = self._with(other)
            if self._cures(run) and not self._is_guarded(value, other):
                larger = [
                    self._with(each) for each in (4 * value + 4, 4 * value + 5) if each in self._choice.range
                ]
                return any(map(self._resizes, [run, *larger])) or self._is_short_at_scale(larger)
        return True

    def _is_short_at_scale(self, larger: list[Run]) -> bool:
        """The code accepts the value and sizes the buffer by it, and a larger one does not help."""
        accepted = self._choice.role is Role.PARAMETER and self._capped and not self._is_capacity
        if not accepted or not self._in_size or not (self._in_offset or self._repeated):
            return False
        persists = any(each.culprit is self._trial.culprit for each in larger)
        return persists and self._is_refused(self._with(self._choice.range[-1]))

    def _with(self, value: int | bytes) -> Run:
        plan = changed(self._plan, self._position, self._plan[self._position].having(self._name, value))
        run = self._trial.run(plan + plan[-1:] * REFILLS if self._is_capacity else plan)
        self._visited.update(run.machine.visits)
        return run

    def _cures(self, run: Run) -> bool:
        """Or shows that some value would: the overflow follows this one, or the size does and it does not."""
        old, new = self._overflow, run.overflow
        if new is None or run.culprit is not self._trial.culprit:
            if new and new.region.origin is old.region.origin and not (self._in_offset or self._in_size):
                return False  # The same buffer overflows at another access.
            passed = self._trial.culprit in run.machine.passed
            return run.ending is Ending.LOST or (passed and run.ending is not Ending.SPENT)
        if self._in_offset and not self._in_size:
            return new.is_upper != old.is_upper or new.excess > 4 * old.size + 64
        return new.size > old.size and new.excess < old.excess and new.offset == old.offset

    def _resizes(self, run: Run) -> bool:
        """The code counts or grows to make room for this value, so it does not leave that to its caller."""
        old, new = self._overflow, self._buffer_in(run)
        if self._in_size or not self._steers_filling or old.member or not old.size or not old.is_upper:
            return False
        if new is None or not new.owner is old.region.owner is Owner.HEAP:
            return False
        if not old.region.made_in == self._position == len(self._plan) - 1:
            return False
        return new.size.number > old.size or (old.region.is_grown and new.size.number != old.size)

    def _buffer_in(self, run: Run) -> Region | None:
        if run.overflow and run.overflow.region.origin is self._overflow.region.origin:
            return run.overflow.region
        pointer = run.machine.passed.get(self._trial.culprit) if self._trial.culprit else None
        return pointer.region if pointer else None

    def _is_guarded(self, value: int, good: int) -> bool:
        """Whether the code turns away the values that lie a little further from a good one."""
        upper = good < value
        if self._choice.role is not Role.PARAMETER:
            return False
        if not (self._capped if upper else self._floored and self._in_offset and not self._in_size):
            return False
        beyond = [
            value + (distance if upper else -distance) for distance in (abs(value) + 8, abs(value) + 101)
        ]
        return all(each in self._choice.range and self._is_refused(self._with(each)) for each in beyond)

    def _is_refused(self, run: Run) -> bool:
        return run.ending in (Ending.RETURNED, Ending.EXITED)

    def _other_numbers(self, value: int) -> Iterator[int]:
        numbers = [value - 1, value + 1, 1, 2, 3, 4, 8]
        if not self._is_capacity:
            constants = self._trial.words.numbers[:MAX_TRIED_CONSTANTS]
            numbers += [0, 16, 100, 255, 4096, 1 << 20, *(abs(c) + d for c in constants for d in (0, 1))]
        return (each for each in dict.fromkeys(numbers) if each != value and each in self._choice.range)

    def _text_is_cleared(self, text: bytes) -> bool:
        words = self._trial.words
        others = [text[:-1], text[1:], b"a", b"1", b"a" * 12, b"a" * 70, *words.words[:MAX_TRIED_CONSTANTS]]
        others += [b"a%sa" % each for each in words.characters[:MAX_TRIED_CONSTANTS]]
        others += [b"%sa%s" % (each, each) for each in words.characters[:MAX_TRIED_CONSTANTS]]
        if not any(self._cures(self._with(each)) for each in dict.fromkeys(others) if each != text):
            return True
        if self._resizes(self._with(text * 12)) or self._resizes(self._with(b"")):
            return True
        if self._is_short_for_plain_text():
            return True
        special = [text] if text else words.characters[:MAX_TRIED_CONSTANTS]
        return any(self._outgrows_its_buffer(each, self._with(each * 12)) for each in special)

    def _is_short_for_plain_text(self) -> bool:
        """The buffer grows with a string of letters, and is as much too short whatever the code looks for in it."""
        runs = [self._with(b"a" * length) for length in (2, 4)]
        short, long = (run.overflow if run.culprit is self._trial.culprit else None for run in runs)
        if short is None or long is None or short.member or short.region.owner is Owner.CALLER:
            return False
        named = (self._with(b"a%sa" % each) for each in self._trial.words.characters[:MAX_TRIED_CONSTANTS])
        grows = short.is_upper and long.size > short.size and long.excess == short.excess
        return grows and not any(map(self._cures, named))

    def _outgrows_its_buffer(self, text: bytes, longer: Run) -> bool:
        """The buffer is sized by the text, and some character that the code looks for needs more, at any length."""
        if self._overflow.member or not any(
            each in text for each in self._trial.words.characters + self._trial.words.words
        ):
            return False
        plain = self._with(b"a" * len(text))
        grown = self._buffer_in(longer) if longer.overflow else None
        return (
            grown is not None and grown.size.number > self._overflow.size and plain.ending is Ending.RETURNED
        )
