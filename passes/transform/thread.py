"""Part of `simplify`: sends an edge straight past a join whose branch it already decides.

Clang spells `while (a && b)` with such a join, and so does inlining a helper that returns a status. Without
it, the tests before the join dominate what follows.
"""

from __future__ import annotations

from collections import Counter

from passes.analysis.cfg import control_flow
from passes.ir.instructions import Branch, Compare, Phi
from passes.ir.layout import DataLayout
from passes.ir.module import Block, Function
from passes.ir.values import ConstantInt, Value
from passes.transform.fold import fold


def thread_jumps(function: Function, layout: DataLayout) -> bool:
    """Says whether an edge has moved, after which the blocks need tidying."""
    joins = [block for block in function.blocks if _only_tests_a_phi(block)]
    if not joins:
        return False
    flow = control_flow(function)
    uses = Counter(operand for each in function.instructions() for operand in each.operands)
    touched: set[Block] = set()
    for join in joins:
        private = all(uses[each] == 1 for each in join.instructions[:-1])
        in_cycle = any(flow.number[source] >= flow.number[join] for source in flow.predecessors[join])
        if private and not in_cycle and touched.isdisjoint([join, *flow.predecessors[join]]):
            for source in flow.predecessors[join]:
                target = _decided(join, source, layout)
                if (
                    target
                    and target not in source.terminator.targets
                    and flow.number[target] > flow.number[join]
                ):
                    _redirect(source, join, target)
                    touched.update((join, target))
    return bool(touched)


def _only_tests_a_phi(block: Block) -> bool:
    match block.instructions:
        case [Phi() as phi, Branch() as branch]:
            return branch.operands[0] is phi
        case [Phi() as phi, Compare() as test, Branch() as branch]:
            return branch.operands[0] is test and test.operands[0] is phi
    return False


def _decided(join: Block, source: Block, layout: DataLayout) -> Block | None:
    value: Value | None = next(join.phis()).incoming(source)
    if isinstance(test := join.instructions[1], Compare) and value is not None:
        value = fold(Compare(test.predicate, value, test.operands[1]), layout)
    return join.terminator.targets[0 if value.unsigned else 1] if isinstance(value, ConstantInt) else None


def _redirect(source: Block, join: Block, target: Block) -> None:
    exit = source.terminator
    exit.targets = [target if each is join else each for each in exit.targets]
    for phi in target.phis():
        phi.operands, phi.sources = [*phi.operands, phi.incoming(join)], [*phi.sources, source]
