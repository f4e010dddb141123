"""The evidence rule: which branches on lost values a report may rest on.

Such a branch is a guess. The code believes that it can go both ways, and the same holds for a branch nested
in it, so one nest of guesses is evidence. A guess that follows after another has ended is not: an invariant
that is not in view may tie the two, as in `if (s->n) p = malloc(...); ... if (s->used) free(p);`. Nor is a
guess in a callee, whose belief is about all its callers, or a guess at how often a loop runs. Guesses that
change no pointer, or that end before a fault's cause, do not count.
"""

from __future__ import annotations

from passes.checks.heap.outline import Outline
from passes.checks.heap.shapes.path import Doubts, Guess
from passes.ir.instructions import Return, Switch
from passes.ir.module import Block


def guessed(doubts: Doubts, outline: Outline, source: Block, target: Block, depth: int, time: int) -> Doubts:
    flow, end = outline.flow, source.terminator
    others = [each for each in flow.successors[source] if each is not target]
    if source in outline.returning and not any(each in outline.returning for each in others):
        return doubts
    loop = flow.innermost_loop.get(source)
    left = loop if loop and target not in loop.blocks else None
    if left and outline.is_quiet(left.header) and outline.has_one_exit(left):
        return doubts
    counts_laps = (
        left is not None and source in (left.header, *left.latches) and not outline.is_quiet(left.header)
    )
    has_no_case = type(end) is Switch and target is end.targets[0] and len(flow.predecessors[target]) > 1
    spoils = time if depth or counts_laps or has_no_case else doubts.last_closed
    guess = Guess(depth, target if len(flow.predecessors[target]) == 1 else None, time, spoils)
    return doubts._replace(open=(*doubts.open, guess), latest=time)


def joined(doubts: Doubts, outline: Outline, join: Block, depth: int, time: int) -> Doubts:
    """Ends the guesses whose outcome does not dominate the join."""
    while doubts.open and (guess := doubts.open[-1]).depth == depth:
        if guess.region and guess.region is not join and outline.flow.dominates(guess.region, join):
            break
        doubts = doubts._replace(open=doubts.open[:-1])
        if outline.is_quiet(join) and not outline.is_inevitable(join):
            # As at the body of `if (a || b)`: the guess is still what has brought the path here.
            return doubts._replace(open=(*doubts.open, guess._replace(region=join)))
        if outline.is_quiet(join):
            continue
        if depth and outline.harmless and type(join.terminator) is Return:
            doubts = doubts._replace(inherited=True)
        else:
            doubts = doubts._replace(
                last_closed=doubts.last_closed if depth else time,
                leaks_spoiled=max(doubts.leaks_spoiled, guess.spoils),
                uses_spoiled=max(doubts.uses_spoiled, time if depth else guess.spoils),
            )
    return doubts


def selected(doubts: Doubts, time: int) -> Doubts:
    """A guess between two pointers, which ends at once."""
    return doubts._replace(last_closed=time, uses_spoiled=time, latest=time)


def returned(doubts: Doubts, depth: int) -> Doubts:
    return doubts._replace(open=tuple(guess for guess in doubts.open if guess.depth < depth))


def is_doubtful(doubts: Doubts) -> bool:
    return bool(doubts.open) or doubts.last_closed >= 0 or doubts.uses_spoiled >= 0


def spoiled(doubts: Doubts, for_allocation: bool) -> int:
    """A callee that may have allocated has told its caller so; one that may have freed or given null has not."""
    closed = doubts.leaks_spoiled if for_allocation else doubts.uses_spoiled
    return max([closed, *(guess.spoils for guess in doubts.open)])
