"""The points-to graph of a function as plain data, in the names of the source."""

from __future__ import annotations

from dataclasses import dataclass

from passes.analysis.alias.dsa import DsaOracle
from passes.analysis.alias.nodes import Cell, Node, resolve
from passes.analysis.alias.state import OUTSIDE_SITE
from passes.analysis.graph import reachable
from passes.analysis.naming import Names
from passes.ir.instructions import Alloca, Call
from passes.ir.module import Function
from passes.ir.values import Argument, GlobalVariable, Value


@dataclass(frozen=True)
class Arrow:
    label: str
    """The pointer's name, or for a pointer inside an object its offset there."""
    node: int
    offset: int


@dataclass(frozen=True)
class Box:
    """A set of objects that the function does not tell apart."""

    number: int
    sites: tuple[str, ...]
    outside: bool
    """Code that we cannot see may have made it, or may reach it."""
    stride: int
    """For an array, the size of an element; else 0."""
    written: bool
    pointers: tuple[Arrow, ...]
    arrays: tuple[Arrow, ...]
    """Array members, which are boxes of their own."""


@dataclass(frozen=True)
class Picture:
    function: str
    values: tuple[Arrow, ...]
    nodes: tuple[Box, ...]
    calls: tuple[tuple[int, tuple[str, ...]], ...]
    """The line and the targets of each call through a pointer; "?" for unseen code."""


def picture(function: Function, oracle: DsaOracle) -> Picture:
    state, names = oracle.state, Names(oracle.state.module)
    roots = _named_pointers(function, oracle, names)
    nodes = reachable((cell[0] for _, cell in roots), _neighbours)
    numbers = {node: number for number, node in enumerate(nodes, 1)}

    def arrow(label: object, cell: Cell) -> Arrow:
        node, offset = resolve(cell)
        return Arrow(str(label), numbers[node], offset)

    def box(node: Node) -> Box:
        bits = oracle.top_down.sites[node]
        return Box(
            numbers[node],
            tuple(_site_name(site, oracle, names) for site in state.allocations(bits)),
            bool(bits & OUTSIDE_SITE),
            node.stride,
            bool(node.written),
            tuple(arrow(at, node.links[at]) for at in sorted(node.links)),
            tuple(arrow(at, node.members[at].start) for at in sorted(node.members)),
        )

    calls = [
        (
            state.module.debug.location(call).line,
            (*(each.name for each in found.functions), *"?" * found.outside),
        )
        for call in function.instructions()
        if isinstance(call, Call) and not isinstance(call.callee, Function)
        for found in [oracle.targets(call)]
    ]
    return Picture(function.name, tuple(arrow(*root) for root in roots), tuple(map(box, nodes)), tuple(calls))


def _named_pointers(function: Function, oracle: DsaOracle, names: Names) -> list[tuple[str, Cell]]:
    state = oracle.state
    used = (operand for each in function.instructions() for operand in each.operands)
    values: list[Value] = [*function.arguments, *function.instructions()]
    values += [operand for operand in used if isinstance(operand, GlobalVariable)]
    # Without debug information, every value goes by its name in the IR.
    has_names = function.subprogram >= 0
    found = [
        (names.expression(value) or f"%{value.name}", resolve(state.cells[value]))
        for value in values
        if value in state.cells and (value.variable >= 0 or not has_names)
    ]
    if function in state.results:
        found.append(("return", resolve(state.results[function])))
    return list(dict.fromkeys(found))


def _neighbours(node: Node) -> list[Node]:
    cells = [*node.links.values(), *(member.start for member in node.members.values())]
    return [resolve(cell)[0] for cell in cells]


def _site_name(site: Value, oracle: DsaOracle, names: Names) -> str:
    if isinstance(site, Call):
        at = oracle.state.module.debug.location(site)
        return f"{site.callee.name}() in {at.function}" + (f", line {at.line}" if at.line else "")
    if isinstance(site, Function):
        return f"function {site.name}"
    name = names.lvalue(site) or f"%{site.name}"
    if isinstance(site, Alloca | Argument):
        return f"{name} in {(site.block.function if isinstance(site, Alloca) else site.function).name}"
    return name
