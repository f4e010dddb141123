"""How nodes leave a shape graph: they escape to code that is not in view, are freed, or are lost."""

from __future__ import annotations

from collections.abc import Iterable

from passes.checks.heap.execution.run import Run
from passes.checks.heap.faults import Fault, FaultKind, Use
from passes.checks.heap.shapes.data import LOST, Datum, Pointer, pointers_of
from passes.checks.heap.shapes.nodes import Life, Node, Storage
from passes.checks.heap.shapes.path import Happening
from passes.checks.heap.shapes.state import State
from passes.ir.instructions import Call
from passes.ir.values import Value


def escape(run: Run, state: State, data: Iterable[Datum]) -> None:
    """Unseen code may now hold these. The fixed point forgets them; the search goes on watching."""
    numbers = [pointer.node for datum in data for pointer in pointers_of(datum) if pointer.node > 0]
    if not numbers:
        return
    run.log.assumes = run.log.forgets = True
    if run.symbolic:
        for number in numbers:
            _mark_escaped(state, number)
        return
    gone = {number for number in state.reached(numbers, _is_local) if number > 0}
    if any(_has_ended(state.nodes[number]) for number in gone):
        run.log.frees_outside = True
    for number in gone:
        del state.nodes[number]
    state.redirect(gone, lambda _: LOST)


def lose(run: Run, state: State, data: Iterable[Datum]) -> None:
    """Arithmetic has put these where they cannot be followed."""
    owned = [
        p
        for datum in data
        for p in pointers_of(datum)
        if p.node in state.nodes and _is_own(state.nodes[p.node])
    ]
    if owned:
        run.log.partial = True
        escape(run, state, owned)


def run_unseen_code(run: Run, state: State, call: Call) -> None:
    """Forgets the contents of all that such code can reach."""
    run.log.assumes = True
    world = run.world
    if state.stale is not None:
        state.stale |= world.changed_by(call)
    changed = [n for n in state.nodes if n < 0 and world.may_change(call, world.variables[~n])]
    escape(run, state, [cell.value for number in changed for cell in state.nodes.pop(number).cells])
    exposed = [n for n, node in state.nodes.items() if n > 0 and not _is_own(node) and not run.is_input(node)]
    for number in state.reached(exposed, _is_local):
        node = state.nodes[number]
        is_known = node.cells or node.answers or node.blank is not LOST or _is_own(node)
        if number > 0 and not run.is_input(node) and is_known:
            state.nodes[number] = node._replace(cells=(), blank=LOST, escaped=True, texts=(), answers=())
    run.log.spend(len(state.nodes) // 4)


def end(run: Run, state: State, number: int) -> None:
    """The search keeps the contents, so that using the node is not first mistaken for a leak of them."""
    node = state.nodes[number]
    if not run.symbolic:
        state.nodes[number] = Node(node.storage, node.site, LOST, (), node.size, Life.ENDED)
        return
    state.nodes[number] = node._replace(
        life=Life.ENDED, ended=run.log.tick(), ended_by=state.frame.instruction
    )
    if node.storage is not Storage.STACK:
        run.record(state, Happening.FREED, number)
        unlink(run, state, [cell.value for cell in node.cells])


def unlink(run: Run, state: State, data: Iterable[Datum]) -> None:
    for datum in data:
        if type(datum) is Pointer and datum.node > 0 and state.nodes[datum.node].storage is Storage.HEAP:
            run.record(state, Happening.UNLINKED, datum.node)


def collect(run: Run, state: State, finally_: bool = False) -> dict[int, int]:
    """Drops the nodes that nothing reaches, and reports those that leak. Returns the numbering of the rest."""
    nodes = state.nodes
    run.log.spend(len(nodes) + len(state.frame.registers) // 2 + 2)
    kept = state.reached(state.roots(), _is_live if finally_ else None)
    if len(kept) == len(nodes):
        return kept
    dropped = [number for number in nodes if number not in kept]
    hidden = state.reached(
        (n for n in dropped if not _is_own(nodes[n])), lambda n: _is_live(n) and _is_local(n)
    )
    leaked = [number for number in dropped if number not in hidden and _leaks(nodes[number])]
    for number in _holders(state, leaked):
        for site in _live_sites(nodes[number]):
            run.report(Fault(FaultKind.LEAK, Use.DROP, state, Pointer(number), site))
    for number in hidden:
        if number in kept and number > 0:
            _mark_escaped(state, number)
    for number in dropped:
        del nodes[number]
    return kept


def _holders(state: State, leaked: list[int]) -> list[int]:
    """Those that are not lost merely because another is. Of a cycle, the oldest."""
    chosen: list[int] = []
    covered: set[int] = set()
    for number in sorted(leaked):
        if number not in covered:
            below = state.reached([number])
            chosen = [*(each for each in chosen if each not in below), number]
            covered.update(below)
    return chosen


def _mark_escaped(state: State, number: int) -> None:
    if _is_own(node := state.nodes[number]):
        state.nodes[number] = node._replace(escaped=True)


def _live_sites(node: Node) -> list[Value | None]:
    if node.summary is None:
        return [node.site] if node.life is not Life.ENDED else []
    return list(
        dict.fromkeys(rule.kind.site for rule in node.summary.rules if rule.kind.life is not Life.ENDED)
    )


def _leaks(node: Node) -> bool:
    return node.storage is Storage.HEAP and bool(_live_sites(node))


def _has_ended(node: Node) -> bool:
    kinds = [rule.kind for rule in node.summary.rules] if node.summary else []
    return node.life is Life.ENDED or any(kind.life is Life.ENDED for kind in kinds)


def _is_own(node: Node) -> bool:
    return not node.escaped and (node.storage is Storage.HEAP or node.storage is Storage.STACK)


def _is_local(node: Node) -> bool:
    return node.storage is not Storage.GLOBAL


def _is_live(node: Node) -> bool:
    return node.life is not Life.ENDED
