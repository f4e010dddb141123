"""Takes one member out of a summary node, so that it can be read and updated strongly."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from passes.checks.heap.shapes.cells import read
from passes.checks.heap.shapes.data import Cell, Datum, Pointer
from passes.checks.heap.shapes.folding import summary_node
from passes.checks.heap.shapes.nodes import BACK, OUT, Link, Node, Role, Rule, Storage, Summary
from passes.checks.heap.shapes.state import State


def materialise(state: State, pointer: Pointer, fresh: Callable[[], int]) -> Iterator[State]:
    """One state for each thing that the member at the pointer can be."""
    summary = state.nodes[pointer.node].summary
    assert summary
    for rule in summary.rules:
        is_last = any(link.role is Role.OUT for link in rule.links)
        if rule.kind == summary.first and (is_last or not pointer.last):
            yield _take_first(state.copy(), pointer.node, summary, rule, fresh)
        if pointer.last and is_last and (rest := _without_last(summary, rule)):
            yield _take_last(state.copy(), pointer.node, summary, rest, rule, fresh)


def _take_first(state: State, number: int, summary: Summary, rule: Rule, fresh: Callable[[], int]) -> State:
    out, back = _ends(state.nodes[number])
    last = _add_member(state, number, summary, rule, out, back, fresh) or Pointer(number)
    state.redirect({number}, lambda to: to._replace(node=last.node, last=last.last) if to.last else to)
    return state


def _take_last(
    state: State, number: int, summary: Summary, rest: Summary, rule: Rule, fresh: Callable[[], int]
) -> State:
    member = fresh()
    state.redirect({number}, lambda to: to._replace(node=member, last=False) if to.last else to)
    out, back = _ends(state.nodes[number])
    state.nodes[number] = summary_node(rest, Pointer(member), back)
    _add_member(state, member, summary, rule, out, Pointer(number, last=True), fresh)
    return state


def _add_member(
    state: State,
    number: int,
    summary: Summary,
    rule: Rule,
    out: Datum | None,
    back: Datum | None,
    fresh: Callable[[], int],
) -> Pointer | None:
    """Adds it with a summary for each child. Returns the end of the child that has the way out."""
    last = None
    cells = list(rule.cells)
    for link in rule.links:
        target = out if link.role is Role.OUT else back
        if kind := link.child:
            target = Pointer(fresh())
            state.nodes[target.node] = summary_node(
                Summary.of(kind, summary.rules),
                out if kind.leads_out else None,
                Pointer(number) if kind.points_back else None,
            )
            last = target._replace(last=True) if kind.leads_out else last
        assert target is not None
        if type(target) is Pointer:
            target = target._replace(offset=link.offset, spread=link.spread)
        cells.append(Cell(link.at, link.size, target))
    cells.sort(key=lambda cell: cell.offset)
    state.nodes[number] = Node(
        Storage.HEAP, rule.kind.site, rule.blank, tuple(cells), rule.kind.size, rule.kind.life
    )
    return last


def _without_last(summary: Summary, last: Rule) -> Summary | None:
    """The summary that ends one member sooner, if there is any before that one."""

    def cut(link: Link) -> Link:
        return link._replace(role=Role.OUT, child=None) if link.child == last.kind else link

    inner = [rule for rule in summary.rules if all(link.role is not Role.OUT for link in rule.links)]
    ends = [
        rule._replace(links=tuple(map(cut, rule.links)))
        for rule in inner
        if any(link.child == last.kind for link in rule.links)
    ]
    return Summary.of(summary.first, inner + ends) if ends else None


def _ends(node: Node) -> tuple[Datum | None, Datum | None]:
    return read(node.cells, OUT, 1), read(node.cells, BACK, 1)
