"""Whether the values that a witness passes in are ones that the code must cope with.

Each is varied in turn. If another value makes the access go well, the caller may be to blame, unless the
code names the value, has a guard that admits it, or sizes the buffer by it.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from operator import or_

from passes.checks.witness.machine.data import Ending, Overflow
from passes.checks.witness.machine.ledger import Ledger
from passes.checks.witness.plans import Role, changed
from passes.checks.witness.runs import Run
from passes.checks.witness.trial import Trial

MAX_CONSTANTS = 12
REFILLS = 20
"""How often the last call is repeated to fill a buffer that an experiment has made larger."""


def keeps_contract(trial: Trial, overflow: Overflow, ledger: Ledger) -> bool:
    flowing = overflow.offset_taint | overflow.size_taint
    relevant = reduce(or_, (each.decisive for each in ledger.calls), flowing)
    choices = sorted(ledger.choices.items(), key=lambda item: not item[1] & flowing)
    return all(
        _Suspect(trial, overflow, ledger, position, name).is_cleared()
        for (position, name), bit in choices
        if bit & relevant
    )


def is_plainly_callers(run: Run, overflow: Overflow, ledger: Ledger) -> bool:
    """The offset or the size comes from a struct that the program did not set up."""
    flowing = overflow.offset_taint | overflow.size_taint
    return any(
        bit & flowing and run.plan[position].choices[name].role is Role.CONTENT
        for (position, name), bit in ledger.choices.items()
    )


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
        self._is_capacity = self._in_size and position < len(self._plan) - 1

    def is_cleared(self) -> bool:
        value = self._choice.value
        if isinstance(value, bytes):
            return self._text_is_cleared(value)
        flows = self._in_offset or self._in_size or self._repeated
        if (
            self._choice.role is Role.PARAMETER
            and not flows
            and (self._named or (self._capped and self._floored))
        ):
            return True
        for other in self._other_numbers(value):
            run = self._with(other)
            if self._cures(run) and not self._sizes_by_counting(run) and not self._is_guarded(value, other):
                return False
        return True

    def _with(self, value: int | bytes) -> Run:
        plan = changed(self._plan, self._position, self._plan[self._position].having(self._name, value))
        return self._trial.run(plan + plan[-1:] * REFILLS if self._is_capacity else plan)

    def _cures(self, run: Run) -> bool:
        """Or shows that some value would: the overflow follows this one, or the size does and it does not."""
        old, new = self._overflow, run.overflow
        if new is None or run.culprit is not self._trial.culprit:
            passed = self._trial.culprit in run.machine.passed
            return run.ending is Ending.LOST or (passed and run.ending is not Ending.SPENT)
        if self._in_offset and not self._in_size:
            return new.is_upper != old.is_upper or new.excess > 4 * old.size + 64
        return new.size > old.size and new.excess < old.excess and new.offset == old.offset

    def _sizes_by_counting(self, run: Run) -> bool:
        """The code looks at the value once to size the buffer, and again to fill it."""
        old, pointer = (
            self._overflow,
            run.machine.passed.get(self._trial.culprit) if self._trial.culprit else None,
        )
        if (
            self._in_offset
            or self._in_size
            or not pointer
            or not pointer.region
            or old.member
            or not old.size
        ):
            return False
        same_call = old.region.made_in == self._position == len(self._plan) - 1
        return (
            same_call
            and pointer.region.origin is old.region.origin
            and pointer.region.size.number != old.size
        )

    def _is_guarded(self, value: int, good: int) -> bool:
        """Whether the code turns away the values that lie a little further from a good one."""
        upper = good < value
        if self._choice.role is not Role.PARAMETER or self._in_size:
            return False
        if not (self._capped if upper else self._floored and self._in_offset):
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
            constants = self._trial.words.numbers[:MAX_CONSTANTS]
            numbers += [0, 16, 100, 255, 4096, 1 << 20, *(abs(c) + d for c in constants for d in (0, 1))]
        return (each for each in dict.fromkeys(numbers) if each != value and each in self._choice.range)

    def _text_is_cleared(self, text: bytes) -> bool:
        words = self._trial.words
        others = [text[:-1], text[1:], b"a", b"1", b"a" * 12, b"a" * 70, *words.words[:MAX_CONSTANTS]]
        others += [b"a%sa" % each for each in words.characters[:MAX_CONSTANTS]]
        others += [b"%sa%s" % (each, each) for each in words.characters[:MAX_CONSTANTS]]
        if not any(self._cures(self._with(each)) for each in dict.fromkeys(others) if each != text):
            return True
        return self._outgrows_its_buffer(text)

    def _outgrows_its_buffer(self, text: bytes) -> bool:
        """The buffer is sized by the text, and some character that the code looks for needs more, at any length."""
        if not any(each in text for each in self._trial.words.characters + self._trial.words.words):
            return False
        longer, plain = self._with(text * 12), self._with(b"a" * len(text))
        grows = (
            longer.culprit is self._trial.culprit
            and longer.overflow
            and longer.overflow.size > self._overflow.size
        )
        return bool(grows) and plain.ending is Ending.RETURNED
