"""Part of `simplify`: sends an edge straight past a join whose branch it already decides.

Clang spells `while (a && b)` with such a join, and so does inlining a helper that returns a status. Without
it, the tests before the join dominate what follows.
"""

from __future__ import annotations

from typing import cast

from passes.analysis.cfg import control_flow
from passes.ir.instructions import Branch, Compare, Instruction, Phi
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
    uses: dict[Value, list[Block]] = {each: [] for join in joins for each in join.instructions[:-1]}
    for user in function.instructions():
        for position, operand in enumerate(user.operands):
            if operand in uses and (
                user.block is not cast(Instruction, operand).block or isinstance(user, Phi)
            ):
                uses[operand].append(user.sources[position] if isinstance(user, Phi) else user.block)
    touched: set[Block] = set()
    for join in joins:
        sources = flow.predecessors[join]
        if any(flow.number[each] >= flow.number[join] for each in sources) or not touched.isdisjoint(
            [join, *sources]
        ):
            continue
        users = [block for each in join.instructions[:-1] for block in uses[each]]
        for source in sources:
            target = _decided(join, source, layout)
            if (
                target is None
                or target in source.terminator.targets
                or flow.number[target] < flow.number[join]
            ):
                continue
            # The join's values may be used only where the way around it does not lead.
            others = [
                each
                for each in flow.successors[join]
                if each is not target and flow.predecessors[each] == [join]
            ]
            if all(
                any(flow.dominates(other, user) for other in others) for user in users
            ) and touched.isdisjoint(others):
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
