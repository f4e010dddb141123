"""The evidence rule for one block: only the guesses that can decide its fate count against a report on it.

A block is at stake while it can leak, and again once it is freed. Either phase is known by the time at which it
began, its *cause*. One nest of guesses that matter is evidence, as in `guesses`.
"""

from __future__ import annotations

from collections.abc import Iterable

from passes.checks.heap.handling import Handling
from passes.checks.heap.shapes.data import Datum, pointers_of
from passes.checks.heap.shapes.nodes import Life, Node, Storage
from passes.checks.heap.shapes.path import Guess, Guesses
from passes.checks.heap.shapes.state import State
from passes.ir.values import Value

SPOILED = -1
SPOILED_IN_CALLEE = -2
"""Until the function that has allocated it returns: then it has told its caller what became of it."""


def is_at_stake(node: Node) -> bool:
    if node.life is Life.ENDED:
        return node.storage is not Storage.STACK
    return node.storage is Storage.HEAP and not node.escaped


def causes(state: State) -> dict[int, int]:
    """By node."""
    return {number: node.ended or number for number, node in state.nodes.items() if is_at_stake(node)}


def decide(state: State, handling: Handling, guess: Guess, now: int) -> None:
    """The guess, which has chosen a way through that code, is over."""
    registers, guesses = {**guess.registers, **state.frame.registers}, state.path.guesses

    def nodes(values: Iterable[Value]) -> set[int]:
        return {to.node for each in values for to in pointers_of(registers.get(each))}

    def below(holders: Iterable[int]) -> set[int]:
        cells = (cell for each in holders if each in state.nodes for cell in state.nodes[each].cells)
        return set(state.reached(to.node for cell in cells for to in pointers_of(cell.value)))

    kept = nodes(registers.keys() & handling.kept)
    concerned = (
        kept | nodes(registers.keys() & handling.moved) | below(nodes(registers.keys() & handling.holders))
    )
    if handling.sets_flag:
        concerned |= state.reached(nodes(registers)).keys()
    decided = dict(guesses.decided)
    for number, cause in causes(state).items():
        if (cause < guess.time and number not in concerned) or decided.get(cause) == SPOILED:
            continue
        if guess.depth and number == cause > state.frame.entered:
            is_left_out = number in kept and number not in below(state.nodes)
            decided[cause] = SPOILED if is_left_out else SPOILED_IN_CALLEE
        elif guess.is_weak or decided.get(cause, now) < guess.time:
            decided[cause] = SPOILED
        else:
            decided[cause] = now
    state.path = state.path._replace(guesses=guesses._replace(decided=decided))


def spoil(state: State, data: Iterable[Datum]) -> None:
    """A guess has chosen among these pointers."""
    at_stake, guesses = causes(state), state.path.guesses
    reached = state.reached(to.node for each in data for to in pointers_of(each))
    spoiled = {at_stake[number]: SPOILED for number in reached if number in at_stake}
    state.path = state.path._replace(guesses=guesses._replace(decided={**guesses.decided, **spoiled}))


def returned(guesses: Guesses) -> Guesses:
    decided = {cause: time for cause, time in guesses.decided.items() if time != SPOILED_IN_CALLEE}
    return guesses._replace(decided=decided)


def is_spoiled(guesses: Guesses, cause: int) -> bool:
    decided = guesses.decided.get(cause)
    if decided is not None and (decided < 0 or any(guess.time > decided for guess in guesses.open)):
        return True
    return any(guess.is_weak and not guess.ends_loop and guess.time >= cause for guess in guesses.open)
