"""The evidence rule: which branches on lost values a report may rest on.

Such a branch is a guess. The code believes that it can go both ways, and the same holds for a branch nested
in it, so one nest of guesses is evidence. A guess that follows after another has ended is not: an invariant
that is not in view may tie the two, as in `if (s->n) p = malloc(...); ... if (s->used) free(p);`. Nor is a
guess in a callee, whose belief is about all its callers, or a guess at how often a loop runs. Guesses that
change no pointer, or that end before a fault's cause, do not count. For the faults of a block, `stakes` narrows
this to the guesses that matter to that block.
"""

from __future__ import annotations

from collections.abc import Iterable

from passes.checks.heap.outline import Outline
from passes.checks.heap.shapes.data import Datum, Null
from passes.checks.heap.shapes.path import Guess, Guesses
from passes.checks.heap.shapes.state import State
from passes.ir.instructions import Return, Switch
from passes.ir.module import Block
from passes.ir.types import IntType


def guessed(guesses: Guesses, outline: Outline, state: State, target: Block, time: int) -> Guesses:
    source, depth = state.frame.block, len(state.callers)
    flow, end = outline.flow, source.terminator
    others = [each for each in flow.successors[source] if each is not target]
    if source in outline.returning and not any(each in outline.returning for each in others):
        return guesses
    loop = flow.innermost_loop.get(source)
    left = loop if loop and target not in loop.blocks else None
    if left and outline.is_quiet(left.header) and outline.has_one_exit(left):
        return guesses
    counts_laps = (
        left is not None and source in (left.header, *left.latches) and not outline.is_quiet(left.header)
    )
    has_no_case = type(end) is Switch and target is end.targets[0] and len(flow.predecessors[target]) > 1
    is_weak = bool(depth) or counts_laps or has_no_case
    region = target if len(flow.predecessors[target]) == 1 else None
    spoils = time if is_weak else guesses.last_closed
    guess = Guess(depth, region, time, spoils, is_weak, counts_laps, state.frame.registers.copy())
    return guesses._replace(open=(*guesses.open, guess), latest=time)


def joined(guesses: Guesses, outline: Outline, join: Block, depth: int, time: int) -> Guesses:
    """Ends the guesses whose outcome does not dominate the join."""
    while guesses.open and (guess := guesses.open[-1]).depth == depth:
        if guess.region and guess.region is not join and outline.flow.dominates(guess.region, join):
            break
        guesses = guesses._replace(open=guesses.open[:-1])
        if outline.is_quiet(join) and not outline.is_inevitable(join):
            # As at the body of `if (a || b)`: the guess is still what has brought the path here.
            return guesses._replace(open=(*guesses.open, guess._replace(region=join)))
        if outline.is_quiet(join):
            continue
        is_result = bool(depth) and type(join.terminator) is Return
        if is_result and (outline.harmless or isinstance(outline.function.return_type, IntType)):
            guesses = guesses._replace(inherited=True)
        if not (is_result and outline.harmless):
            guesses = guesses._replace(
                last_closed=guesses.last_closed if depth else time,
                leaks_spoiled=max(guesses.leaks_spoiled, guess.spoils),
                uses_spoiled=max(guesses.uses_spoiled, time if depth else guess.spoils),
            )
    return guesses


def noticed(guesses: Guesses, data: Iterable[Datum]) -> Guesses:
    times = [each.time for each in data if type(each) is Null and each.untested]
    return guesses._replace(noticed=guesses.noticed.union(times)) if times else guesses


def selected(guesses: Guesses, time: int) -> Guesses:
    """A guess between two pointers, which ends at once."""
    return guesses._replace(last_closed=time, uses_spoiled=time, latest=time)


def returned(guesses: Guesses, depth: int) -> Guesses:
    return guesses._replace(open=tuple(guess for guess in guesses.open if guess.depth < depth))


def has_guessed(guesses: Guesses) -> bool:
    return bool(guesses.open) or guesses.last_closed >= 0 or guesses.uses_spoiled >= 0


def spoiled(guesses: Guesses, for_allocation: bool) -> int:
    """A callee that may have allocated has told its caller so; one that may have freed or given null has not."""
    closed = guesses.leaks_spoiled if for_allocation else guesses.uses_spoiled
    return max([closed, *(guess.spoils for guess in guesses.open)])
